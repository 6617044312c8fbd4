#pragma once

#include <stdexcept>

namespace gyre {

/// Bad usage or bad input (exit code 2). The message is complete and ready to print.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A failure of the disk, the compiler or MPI (exit code 4).
class EnvironmentError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace gyre
