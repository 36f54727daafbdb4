#include "binding/kernel_error.hpp"

#include "kernels/kernel.hpp"

void tetrode::fail(const char* message) { throw KernelError(message); }

void tetrode::fail_to_allocate(double bytes) { throw OutOfMemory(bytes); }
