#include "binding/kernel_error.hpp"

#include "kernels/kernel.hpp"

void tetrode::fail(const char* message) { throw KernelError(message); }
