// The compression filters that HDF5 loads as plugins, by their registered ids. This file stays two folders deep, as
// the bundles are, and spells out each URL so that a bundler finds it.
export const FILTER_PLUGINS = new Map<number, () => URL>([
  [32000, () => new URL("../../binaries/hdf5-filters/lzf.so", import.meta.url)],
  [32001, () => new URL("../../binaries/hdf5-filters/blosc.so", import.meta.url)],
  [32004, () => new URL("../../binaries/hdf5-filters/lz4.so", import.meta.url)],
  [32015, () => new URL("../../binaries/hdf5-filters/zstd.so", import.meta.url)],
]);
