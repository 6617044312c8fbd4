#pragma once

#include <cstddef>
#include <cstdint>

#include "gyre/model/expression.hpp"

namespace gyre::promela {

inline constexpr int kMaxFiles = 2000;
inline constexpr int kMaxPreprocessorSeconds = 20;
inline constexpr std::size_t kMaxTokens = 4'000'000;  ///< With macros and inlines expanded.
inline constexpr int kMaxNesting = 500;               ///< Of statements, brackets, inlines and typedefs together.
inline constexpr int kMaxOperatorDepth = model::kMaxExpressionDepth - 100;  ///< Translation adds a few levels.
inline constexpr std::int64_t kMaxStateBytes = std::int64_t{1} << 20;
inline constexpr std::int64_t kMaxVariables = 100'000;
inline constexpr std::int64_t kMaxMessageFields = 4096;
inline constexpr std::int64_t kMaxExpandedValues = 4'000'000;  ///< From records in messages, and initialisers.
inline constexpr std::int64_t kMaxEdges = 2'000'000;
inline constexpr int kMaxMtypeNames = 255;
inline constexpr int kMaxPriority = 255;

}  // namespace gyre::promela
