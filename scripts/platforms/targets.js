// The platforms that have a prebuilt addon. "napi.targets" in package.json names the same ones for @napi-rs/cli.

/** The oldest glibc that Node 20 runs on: Debian 10's, and RHEL 8's. */
export const OLDEST_GLIBC = "2.28";
/** The oldest macOS of Apple's arm64 machines. CMakeLists.txt and binding.gyp name it too. */
export const OLDEST_MACOS = "11.0";

/** @typedef {{ zig: string, system: "Linux" | "Darwin" | "Windows", processor: "x86_64" | "aarch64" }} Target */

/**
 * By the suffix of the platform's package. Node-API is a C interface, so an addon with MinGW's C++ inside serves a
 * Node that MSVC built.
 * @type {Record<string, Target>}
 */
export const TARGETS = {
  "win32-x64-msvc": { zig: "x86_64-windows-gnu", system: "Windows", processor: "x86_64" },
  "linux-arm64-gnu": { zig: `aarch64-linux-gnu.${OLDEST_GLIBC}`, system: "Linux", processor: "aarch64" },
  "darwin-arm64": { zig: `aarch64-macos.${OLDEST_MACOS}`, system: "Darwin", processor: "aarch64" },
  "linux-x64-gnu": { zig: `x86_64-linux-gnu.${OLDEST_GLIBC}`, system: "Linux", processor: "x86_64" },
  "linux-x64-musl": { zig: "x86_64-linux-musl", system: "Linux", processor: "x86_64" },
  "linux-arm64-musl": { zig: "aarch64-linux-musl", system: "Linux", processor: "aarch64" },
  "darwin-x64": { zig: `x86_64-macos.${OLDEST_MACOS}`, system: "Darwin", processor: "x86_64" },
};

/** Where `npm run prebuild` leaves the tarballs. */
export const RELEASE = "build/release";

/** @type {(platform: string) => string} */
export const addonOf = (platform) => `build/prebuild/${platform}/tetrode.node`;
