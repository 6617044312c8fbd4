#pragma once

#include "expressions.hpp"

namespace gyre::promela {

/// Turns declarations into symbols and into entries of Model::variables and Model::channel_types.
class Declarations {
 public:
  Declarations(model::Model& model, Symbols& symbols, Expressions& expressions, Origins& origins)
      : model_(model), symbols_(symbols), expressions_(expressions), origins_(origins) {}

  void define_record(const syntax::Typedef& definition);
  /// A global, or a local that has its value from the start of the process.
  void declare(const syntax::Variable& variable);
  void declare_parameter(const syntax::Variable& variable, std::vector<int>& parameters);
  /// A local that is declared after the first statement. Returns the assignments that its declaration performs.
  std::vector<model::Action> declare_late(const syntax::Variable& variable);
  /// A local without a name in the text.
  int declare_counter(const Token& at, int max);

  /// Reports an initial state beyond the limits.
  void check_initial_state(const Token& at) const;

  /// Arrays of bit or bool, which Spin stores as bytes.
  std::vector<int> bit_arrays;

 private:
  struct Path {
    std::string name;
    std::vector<int> dimensions;
    bool hidden = false;
    bool initialised = true;
  };
  struct Footprint {
    std::int64_t bits = 0;
    std::int64_t channels = 0;
  };

  Member describe(const syntax::Variable& variable);
  void set_type(Member& member, const syntax::TypeName& type);
  void set_initial_values(Member& member, const syntax::Variable& variable);
  int channel_type(const syntax::Variable& variable);
  void add_fields(const Member& member, std::vector<model::ValueType>& fields);
  void add(Member member, bool hidden, bool initialised);
  void add_variables(const Token& at, const Member& member, Path path);
  void account(const Token& at, const model::Variable& variable);
  [[noreturn]] void refuse_size(const Token& at) const;

  model::Model& model_;
  Symbols& symbols_;
  Expressions& expressions_;
  Origins& origins_;
  std::map<int, Footprint> footprints_;  ///< By owner.
};

}  // namespace gyre::promela
