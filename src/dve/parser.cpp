#include "syntax.hpp"

namespace gyre::dve {
namespace {

using syntax::Operator;
using syntax::Tokens;

// Words that only start a clause, such as `init`, `guard` and `time`, are left free: models use them as names.
const syntax::Lexicon& lexicon() {
  static const syntax::Lexicon words{
      {"and", "byte", "channel", "const", "false", "imply", "int", "not", "or", "process", "system", "true"},
      {"<->", "->", "==", "!=", "<=", ">=", "<<", ">>", "&&", "||", "[]", "<>", "{", "}", "(", ")", "[", "]",
       ";",   ",",  ".",  ":",  "=",  "!",  "?",  "<",  ">",  "+",  "-",  "*",  "/", "%", "&", "|", "^", "~"}};
  return words;
}

std::vector<Operator> prefix_operators() {
  return {{"-", "negate", 110}, {"~", "~", 110}, {"not", "not", 110}, {"!", "not", 110}};
}

std::vector<Operator> infix_operators() {
  return {{"imply", "implies", syntax::kImplicationLevel},
          {"or", "or", 20},
          {"||", "or", 20},
          {"and", "and", 20},
          {"&&", "and", 20},
          {"|", "|", 50},
          {"&", "&", 50},
          {"^", "^", 50},
          {"==", "==", 60},
          {"!=", "!=", 60},
          {"<", "<", 70},
          {"<=", "<=", 70},
          {">", ">", 70},
          {">=", ">=", 70},
          {"<<", "<<", 80},
          {">>", ">>", 80},
          {"+", "+", 90},
          {"-", "-", 90},
          {"*", "*", 100},
          {"/", "/", 100},
          {"%", "%", 100}};
}

class Parser : public syntax::ExpressionParser {
 public:
  explicit Parser(Tokens& tokens, NameTest is_process = {})
      : ExpressionParser(tokens, prefix_operators(), infix_operators()), is_process_(std::move(is_process)) {}

  SystemSyntax system() {
    SystemSyntax system;
    while (!tokens_.at("system")) {
      if (tokens_.at("process")) {
        system.processes.push_back(process());
      } else if (tokens_.accept("channel")) {
        channels(system.channels);
      } else if (at_variables()) {
        variables(system.variables);
      } else {
        tokens_.unexpected("a declaration, a process or 'system'");
      }
    }
    system_line(system);
    return system;
  }

  void system_line(SystemSyntax& system) {
    tokens_.expect("system");
    if (!tokens_.at("async") && !tokens_.at("sync")) tokens_.unexpected("'async' or 'sync'");
    system.kind = tokens_.next();
    if (tokens_.accept("property")) system.property = tokens_.expect_name("the name of a process");
    tokens_.expect(";");
  }

  ProcessSyntax process() {
    tokens_.expect("process");
    ProcessSyntax process{.name = tokens_.expect_name("the name of the process")};
    tokens_.expect("{");
    while (at_variables()) variables(process.variables);
    if (!tokens_.accept("state")) tokens_.unexpected("a variable or 'state'");
    states(process.states);
    while (state_clause(process)) {
    }
    if (process.initial.text.empty()) tokens_.unexpected("'init' and the initial state");
    if (tokens_.accept("trans")) {
      tokens_.list([&] { process.transitions.push_back(transition(process)); }, ";");
    } else if (!tokens_.at("}")) {
      tokens_.unexpected("'trans' or '}'");
    }
    tokens_.expect("}");
    return process;
  }

 private:
  Tree name(std::string_view what) {
    if (tokens_.peek().kind != Token::Kind::Name) tokens_.unexpected(what);
    return leaf();
  }

  Tree operand() override {
    if (tokens_.at("(")) return parenthesised();
    if (tokens_.peek().kind == Token::Kind::Number || tokens_.at("true") || tokens_.at("false")) return leaf();
    Tree tree = name("an expression");
    if (tokens_.at(".")) {
      const Token dot = tokens_.next();
      return node(".", dot, std::move(tree), name("the name of a state"));
    }
    if (tokens_.at("->") && (!in_formula() || is_process_(tree.token.text))) {
      const Token arrow = tokens_.next();
      tree = node("->", arrow, std::move(tree), name("the name of a variable"));
    }
    if (!tokens_.at("[")) return tree;
    const Token bracket = tokens_.next();
    Tree index = expression();
    tokens_.expect("]");
    return node("index", bracket, std::move(tree), std::move(index));
  }

  std::optional<Tree> optional_size() {
    if (!tokens_.accept("[")) return std::nullopt;
    Tree size = expression();
    tokens_.expect("]");
    return size;
  }

  bool at_type() { return tokens_.at("byte") || tokens_.at("int") || tokens_.at("bool"); }
  bool at_variables() { return at_type() || tokens_.at("const"); }

  Token type() {
    if (!at_type()) tokens_.unexpected("'byte' or 'int'");
    return tokens_.next();
  }

  void variables(std::vector<VariableSyntax>& into) {
    const bool constant = tokens_.accept("const");
    const Token shared_type = type();
    const auto declare = [&] {
      VariableSyntax variable{shared_type, constant, tokens_.expect_name("the name of a variable"), optional_size()};
      if (tokens_.accept("=")) {
        const auto value = [&] { variable.initial.push_back(expression()); };
        variable.braced = tokens_.accept("{");
        variable.braced ? tokens_.list(value, "}") : value();
      }
      into.push_back(std::move(variable));
    };
    tokens_.list(declare, ";");
  }

  void channels(std::vector<ChannelSyntax>& into) {
    std::vector<Token> types;
    if (tokens_.accept("{")) tokens_.list([&] { types.push_back(type()); }, "}");
    if (types.size() > kMaxMessageValues) {
      tokens_.reading().fatal(types.back(),
                              "a message can have at most " + std::to_string(kMaxMessageValues) + " values");
    }
    tokens_.list([&] { into.push_back({tokens_.expect_name("the name of a channel"), types, optional_size()}); }, ";");
  }

  Token state() { return tokens_.expect_name("the name of a state"); }

  void states(std::vector<Token>& into) {
    tokens_.list([&] { into.push_back(state()); }, ";");
  }

  bool state_clause(ProcessSyntax& process) {
    if (tokens_.at("init")) {
      const Token keyword = tokens_.next();
      if (!process.initial.text.empty()) tokens_.reading().error(keyword, "a process has only one initial state");
      process.initial = state();
      tokens_.expect(";");
    } else if (tokens_.accept("commit")) {
      states(process.committed);
    } else if (tokens_.accept("accept")) {
      states(process.accepting);
    } else if (tokens_.accept("assert")) {
      const auto assertion = [&] {
        const Token where = state();
        tokens_.expect(":");
        process.assertions.push_back({where, expression()});
      };
      tokens_.list(assertion, ";");
    } else {
      return false;
    }
    return true;
  }

  SyncSyntax sync() {
    SyncSyntax sync{tokens_.expect_name("the name of a channel"), tokens_.at("!")};
    if (!tokens_.accept("!") && !tokens_.accept("?")) tokens_.unexpected("'!' or '?'");
    if (tokens_.accept("{")) {
      tokens_.list([&] { sync.values.push_back(expression()); }, "}");
    } else if (!tokens_.at(";")) {
      sync.values.push_back(expression());
    }
    tokens_.expect(";");
    return sync;
  }

  AssignmentSyntax assignment() {
    Tree target = expression();
    tokens_.expect("=");
    return {std::move(target), expression()};
  }

  TransitionSyntax transition(const ProcessSyntax& process) {
    const std::size_t begin = tokens_.mark();
    TransitionSyntax transition{tokens_.peek()};
    const bool same_source = tokens_.at("->") && !process.transitions.empty();
    transition.from = same_source ? process.transitions.back().from : state();
    tokens_.expect("->");
    transition.to = state();
    tokens_.expect("{");
    if (tokens_.accept("guard")) {
      transition.guard = expression();
      tokens_.expect(";");
    }
    if (tokens_.accept("sync")) transition.sync = sync();
    if (tokens_.accept("effect")) tokens_.list([&] { transition.effects.push_back(assignment()); }, ";");
    if (tokens_.accept("cost")) {
      transition.cost.push_back(operand());
      transition.cost.push_back(operand());
      tokens_.expect(";");
    }
    if (tokens_.accept("time")) {
      transition.time = expression();
      tokens_.expect(";");
    }
    if (!tokens_.accept("}")) tokens_.unexpected("'}' (the order of clauses is guard, sync, effect, cost, time)");
    if (same_source) transition.text = std::string(transition.from.text) + " ";
    transition.text += tokens_.reading().text({begin, tokens_.mark()});
    return transition;
  }

  static constexpr std::size_t kMaxMessageValues = 255;

  NameTest is_process_;
};

template <typename Parse>
auto parse_whole(Reading& reading, int file, Parse parse, const NameTest& is_process = {}) {
  Tokens tokens(reading, file, lexicon());
  Parser parser(tokens, is_process);
  auto result = parse(parser, tokens);
  tokens.expect_end();
  return result;
}

}  // namespace

SystemSyntax parse_system(Reading& reading, int file) {
  return parse_whole(reading, file, [](Parser& parser, Tokens&) { return parser.system(); });
}

ProcessSyntax parse_claim(Reading& reading, int file) {
  return parse_whole(reading, file, [](Parser& parser, Tokens& tokens) {
    ProcessSyntax process = parser.process();
    SystemSyntax ignored;
    if (tokens.at("system")) parser.system_line(ignored);
    return process;
  });
}

DefineSyntax parse_define(Reading& reading, int file) {
  return parse_whole(reading, file, [](Parser& parser, Tokens& tokens) {
    DefineSyntax define{tokens.expect_name("the name of a constant")};
    if (tokens.accept("=")) define.value = parser.expression();
    return define;
  });
}

Tree parse_condition(Reading& reading, int file) {
  return parse_whole(reading, file, [](Parser& parser, Tokens&) { return parser.expression(); });
}

Tree parse_formula(Reading& reading, int file, const NameTest& is_declared, const NameTest& is_process) {
  return parse_whole(
      reading, file, [&](Parser& parser, Tokens&) { return parser.formula(is_declared); }, is_process);
}

}  // namespace gyre::dve
