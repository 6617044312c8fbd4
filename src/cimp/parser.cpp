#include <set>

#include "term_parser.hpp"

namespace gyre::cimp {
namespace {

using Kind = Command::Kind;
using syntax::Tokens;

constexpr int kMaxCommandNesting = 200;

class Parser {
 public:
  Parser(Tokens& tokens, Dialect dialect) : tokens_(tokens), terms_(tokens), dialect_(dialect) {}

  ProgramSyntax program() {
    while (!tokens_.at_end()) {
      if (common_declaration() || (dialect_ == Dialect::Imp ? imp_declaration() : cimp_declaration())) continue;
      tokens_.unexpected(
          dialect_ == Dialect::Imp
              ? "'const', 'type', 'def', 'var', 'pre', 'post', 'invariant', 'ltl' or 'begin'"
              : "'const', 'type', 'def', 'channel', 'history', 'process', 'initially', 'invariant' or 'ltl'");
    }
    if (program_.processes.empty())
      tokens_.unexpected(dialect_ == Dialect::Imp ? "'begin' and a program" : "a process");
    return std::move(program_);
  }

 private:
  Token new_name(std::string_view what) {
    const Token name = tokens_.expect_name(what);
    declared_.insert(name.text);
    return name;
  }

  /// The rest of a declaration that ends in "SEPARATOR VALUE;".
  void finish(Declaration declaration, std::string_view separator) {
    if (!separator.empty()) tokens_.expect(separator);
    const NameTest is_declared = [&](std::string_view name) { return declared_.contains(name); };
    declaration.value =
        declaration.kind == Declaration::Kind::Formula ? terms_.formula(is_declared) : terms_.expression();
    tokens_.expect(";");
    program_.declarations.push_back(std::move(declaration));
  }

  bool common_declaration() {
    if (tokens_.accept("const")) {
      finish({Declaration::Kind::Constant, new_name("the name of the constant")}, "=");
    } else if (tokens_.accept("type")) {
      finish({Declaration::Kind::Type, new_name("the name of the type")}, "=");
      for (const Tree& member : program_.declarations.back().value.args) declared_.insert(member.token.text);
    } else if (tokens_.accept("def")) {
      Declaration definition{Declaration::Kind::Definition, new_name("the name of the definition")};
      if (tokens_.accept("(") && !tokens_.accept(")")) {
        tokens_.list([&] { definition.parameters.push_back(tokens_.expect_name("a parameter")); }, ")");
      }
      finish(std::move(definition), "=");
    } else if (tokens_.accept("invariant")) {
      finish({Declaration::Kind::Invariant, tokens_.expect_name("the name of the invariant")}, ":");
    } else if (tokens_.accept("ltl")) {
      finish({Declaration::Kind::Formula, tokens_.expect_name("the name of the formula")}, ":");
    } else {
      return false;
    }
    return true;
  }

  bool imp_declaration() {
    if (tokens_.accept("var")) {
      variables(program_.declarations);
    } else if (tokens_.at("pre")) {
      finish({Declaration::Kind::Initially, tokens_.next()}, "");
    } else if (tokens_.at("post")) {
      finish({Declaration::Kind::Postcondition, tokens_.next()}, "");
    } else if (tokens_.at("begin")) {
      Token name = tokens_.next();
      if (!program_.processes.empty())
        tokens_.reading().fatal(name, "IMP has one program; several processes need CIMP");
      name.text = "program";
      program_.processes.push_back({.name = name, .body = command("end")});
    } else {
      return false;
    }
    return true;
  }

  bool cimp_declaration() {
    if (tokens_.accept("channel")) {
      channels();
    } else if (tokens_.at("history")) {
      if (program_.history) tokens_.reading().error(tokens_.peek(), "the history of all channels is already declared");
      program_.history = history();
      tokens_.expect(";");
    } else if (tokens_.accept("process")) {
      process();
    } else if (tokens_.at("initially")) {
      finish({Declaration::Kind::Initially, tokens_.next()}, "");
    } else if (tokens_.at("var")) {
      tokens_.reading().fatal(tokens_.peek(), "CIMP has no shared variables; declare this inside a process");
    } else {
      return false;
    }
    return true;
  }

  std::vector<Token> new_names(std::string_view what) {
    std::vector<Token> names;
    do names.push_back(new_name(what));
    while (tokens_.accept(","));
    return names;
  }

  void variables(std::vector<Declaration>& into) {
    const std::vector<Token> names = new_names("the name of a variable");
    tokens_.expect(":");
    Declaration variable{.kind = Declaration::Kind::Variable, .type = terms_.type()};
    variable.has_value = tokens_.accept("=");
    if (variable.has_value) variable.value = terms_.expression();
    tokens_.expect(";");
    for (const Token& name : names) {
      variable.name = name;
      into.push_back(variable);
    }
  }

  std::optional<HistorySyntax> history() {
    if (!tokens_.accept("history")) return std::nullopt;
    const bool forgets = tokens_.accept("last");
    return HistorySyntax{terms_.expression(), forgets};
  }

  void channels() {
    const std::vector<Token> names = new_names("the name of a channel");
    ChannelSyntax channel;
    if (tokens_.accept(":")) channel.question = components(terms_.type());
    if (tokens_.accept("->")) channel.answer = components(terms_.type());
    channel.history = history();
    tokens_.expect(";");
    for (const Token& name : names) {
      channel.name = name;
      program_.channels.push_back(channel);
    }
  }

  void process() {
    ProcessSyntax process{new_name("the name of the process")};
    tokens_.expect("{");
    while (true) {
      if (tokens_.accept("var")) {
        variables(process.variables);
      } else if (tokens_.at("idle") && tokens_.peek(1).kind == Token::Kind::Name) {
        tokens_.next();
        tokens_.list([&] { process.idle_labels.push_back(tokens_.expect_name("a label")); }, ";");
      } else {
        break;
      }
    }
    process.body = command("}");
    program_.processes.push_back(std::move(process));
  }

  /// Parts between separators; one part stands for itself.
  template <typename Part, typename More>
  Command joined(Kind kind, Part part, More more) {
    Command whole{.kind = kind, .start = tokens_.peek()};
    do whole.parts.push_back(part());
    while (more());
    return whole.parts.size() == 1 ? std::move(whole.parts[0]) : std::move(whole);
  }

  bool sequence_goes_on() {
    if (!tokens_.accept(";")) return false;
    tokens_.accept(";");  // The paper writes ";;".
    return !(tokens_.at("}") || tokens_.at(")") || tokens_.at("[]") || tokens_.at("od") || tokens_.at("fi") ||
             tokens_.at("else") || tokens_.at("end"));
  }

  /// Reads `end` too, unless that is empty.
  Command command(std::string_view end) {
    if (++nesting_ > kMaxCommandNesting) {
      tokens_.reading().fatal(tokens_.peek(),
                              "commands are nested more than " + std::to_string(kMaxCommandNesting) + " levels deep");
    }
    const auto sequence = [&] {
      return joined(
          Kind::Sequence, [&] { return single(); }, [&] { return sequence_goes_on(); });
    };
    Command whole = joined(Kind::Choice, sequence, [&] { return tokens_.accept("[]"); });
    if (!end.empty() && !tokens_.accept(end)) tokens_.unexpected("';' or '" + std::string(end) + "'");
    --nesting_;
    return whole;
  }

  Command single() {
    if (tokens_.accept("(")) return command(")");
    const std::size_t begin = tokens_.mark();
    Command result{.start = tokens_.peek()};
    if (tokens_.accept("{")) {
      result.label = tokens_.expect_name("a label");
      tokens_.expect("}");
      if (tokens_.at("loop") || tokens_.at("(")) {
        tokens_.reading().fatal(*result.label,
                                "only a command that takes a step has a label; label the first one inside");
      }
    }
    if (tokens_.accept("loop")) {
      result.kind = Kind::Loop;
      tokens_.expect("do");
      result.parts.push_back(command("od"));
      return result;
    }
    step(result);
    result.text = tokens_.reading().text({begin, tokens_.mark()});
    if (result.kind == Kind::If) {
      tokens_.expect("then");
      result.parts.push_back(command(""));
      if (tokens_.accept("else")) result.parts.push_back(command(""));
      if (!tokens_.accept("fi")) tokens_.unexpected("';' or 'fi'");
    } else if (result.kind == Kind::While) {
      while (tokens_.accept("invariant")) result.invariants.push_back(terms_.expression());
      tokens_.expect("do");
      result.parts.push_back(command("od"));
    }
    return result;
  }

  void step(Command& command) {
    if (tokens_.at("if") || tokens_.at("while")) {
      command.kind = tokens_.next().text == "if" ? Kind::If : Kind::While;
      command.condition = terms_.expression();
    } else if (tokens_.at("request") || tokens_.at("response") || tokens_.at("!", 1) || tokens_.at("?", 1)) {
      communication(command);
    } else {
      updates(command);
    }
  }

  std::vector<Tree> received(bool shorthand) {
    const auto one = [&] { return shorthand ? terms_.target() : terms_.name("a new name"); };
    std::vector<Tree> names;
    if (!tokens_.accept("(")) return {one()};
    if (!tokens_.accept(")")) tokens_.list([&] { names.push_back(one()); }, ")");
    return names;
  }

  void communication(Command& command) {
    if (dialect_ == Dialect::Imp) tokens_.reading().fatal(tokens_.peek(), "IMP has no communication; that needs CIMP");
    command.shorthand = tokens_.peek().kind != Token::Kind::Keyword;
    bool requests = !command.shorthand && tokens_.next().text == "request";
    command.channel = tokens_.expect_name("the name of a channel");
    if (command.shorthand) requests = tokens_.next().text == "!";
    command.kind = requests ? Kind::Request : Kind::Response;
    if (command.shorthand || tokens_.at("(")) {
      if (requests) {
        command.sent = components(terms_.expression());
      } else {
        command.received = received(command.shorthand);
      }
    }
    if (tokens_.accept("when")) command.condition = terms_.expression();
    if (requests && !command.shorthand && tokens_.accept("as")) command.received = received(false);
    if (tokens_.accept("with")) updates(command);
    if (!requests && tokens_.accept("reply")) command.sent = components(terms_.expression());
  }

  void updates(Command& command) {
    do {
      if (!tokens_.accept("skip")) command.updates.push_back(update());
    } while (tokens_.accept(","));
  }

  Update update() {
    if (tokens_.accept("assume")) return {Update::Kind::Assume, {}, terms_.expression()};
    if (tokens_.accept("assert")) return {Update::Kind::Assert, {}, terms_.expression()};
    Update result{tokens_.accept("pick") ? Update::Kind::Pick : Update::Kind::Assign};
    result.target = result.kind == Update::Kind::Pick ? terms_.name("a new name") : terms_.target();
    if (result.kind == Update::Kind::Assign && !tokens_.accept(":=")) {
      if (!tokens_.accept(":")) tokens_.unexpected("':=' or ':in'");
      result.kind = Update::Kind::Choose;
    }
    if (result.kind != Update::Kind::Assign) tokens_.expect("in");
    result.value = terms_.expression();
    return result;
  }

  Tokens& tokens_;
  TermParser terms_;
  Dialect dialect_;
  ProgramSyntax program_;
  std::set<std::string_view> declared_;
  int nesting_ = 0;
};

template <typename Parse>
auto parse_whole(Reading& reading, int file, Parse parse) {
  Tokens tokens(reading, file, lexicon());
  TermParser terms(tokens);
  auto result = parse(terms, tokens);
  tokens.expect_end();
  return result;
}

}  // namespace

ProgramSyntax parse_program(Reading& reading, Dialect dialect) {
  Tokens tokens(reading, 0, lexicon());
  return Parser(tokens, dialect).program();
}

Declaration parse_define(Reading& reading, int file) {
  return parse_whole(reading, file, [](TermParser& terms, Tokens& tokens) {
    Declaration constant{Declaration::Kind::Constant, tokens.expect_name("the name of a constant")};
    Token truth = constant.name;
    truth.kind = Token::Kind::Keyword;
    truth.text = "true";
    constant.value = tokens.accept("=") ? terms.expression() : Tree{.token = truth};
    return constant;
  });
}

Tree parse_condition(Reading& reading, int file) {
  return parse_whole(reading, file, [](TermParser& terms, Tokens&) { return terms.expression(); });
}

Tree parse_formula(Reading& reading, int file, const NameTest& is_declared) {
  return parse_whole(reading, file, [&](TermParser& terms, Tokens&) { return terms.formula(is_declared); });
}

}  // namespace gyre::cimp
