#pragma once

// The base class of the generated parser. With run_parser.cpp, it is all that knows what the generated code calls.

#include <exception>

#include "sql/parser/antlr_runtime.h"
#include "sql/parser/parser_state.h"

namespace sqldistill::sql {

/// Hides the runtime's members of the same names, so that the generated code talks to a `ParserState` instead: it
/// builds no parse tree, and predicts from constant tables. docs/parser.md gives the reasons.
// NOLINTBEGIN(readability-identifier-naming,readability-convert-member-functions-to-static)
class ParserDriver : public antlr4::Parser, private Predicates {
 public:
  explicit ParserDriver(antlr4::TokenStream* none) : Parser(none) {}

  ParserState& begin(const ParseJob& job) { return state_.emplace(job, static_cast<Predicates&>(*this)); }

  // What the generated code reaches through `_input`, `_errHandler`, `_tracker` and `getInterpreter`.
  std::size_t LA(int /*ahead*/) { return static_cast<std::size_t>(state().next_type()); }
  std::size_t adaptivePredict(const void* /*input*/, std::size_t decision, const void* /*context*/) {
    return state().predict(static_cast<unsigned>(decision));
  }
  void sync(const void* /*parser*/) {}
  void reportMatch(const void* /*parser*/) {}
  void recoverInline(const void* /*parser*/) { state().take(); }
  void reportError(const void* /*parser*/, const antlr4::RecognitionException& /*error*/) {}
  void recover(const void* /*parser*/, const std::exception_ptr& /*error*/) {}

 protected:
  struct NoContexts {
    template <typename Context>
    Context* createInstance(const void* /*parent*/, std::size_t /*state*/) {
      return nullptr;
    }
  };

  /// Ends the rule, unless an exception such as `LimitExceeded` is on its way out.
  struct RuleExit {
    ParserState& state;
    ~RuleExit() noexcept(false) {
      if (std::uncaught_exceptions() == 0) state.leave();
    }
  };

  template <typename Simulator>
  ParserDriver* getInterpreter() {
    return this;
  }
  template <typename Cleanup>
  RuleExit finally(const Cleanup& /*exit_rule*/) {
    return {state()};
  }
  void setState(std::size_t step) { state().set_step(static_cast<StepId>(step)); }
  [[nodiscard]] int getState(int /*hides*/ = 0) const { return 0; }
  [[nodiscard]] bool enterRule(const void* /*context*/, std::size_t /*step*/, std::size_t rule) {
    return state().enter(static_cast<Rule>(rule));
  }
  void enterOuterAlt(const void* /*context*/, std::size_t /*alternative*/) {}
  antlr4::Token* match(std::size_t /*type*/) final { return consume(); }
  antlr4::Token* consume() final {
    state().take();
    return nullptr;
  }

  // The grammar's predicates.
  bool has(Feature feature) { return answer(place().has(feature)); }
  bool is(Word word_class) { return answer_for_place(place().token().is(word_class)); }
  bool at(Gate gate) { return answer_for_place(passes(gate, place())); }

  ParserDriver* const _input = this;
  ParserDriver* const _errHandler = this;
  NoContexts _tracker;

 private:
  Result run(const Step& test, Position position) final {
    depends_on_place_ = false;
    asked_at_ = position;
    const bool result = sempred(nullptr, test.rule, test.other);
    asked_at_.reset();
    return {result, depends_on_place_};
  }
  ParserState& state() { return *state_; }  // NOLINT(bugprone-unchecked-optional-access)
  Place place() { return state().place(asked_at_.value_or(state().position())); }
  bool answer(bool result) { return asked_at_ ? result : state().require(result); }
  bool answer_for_place(bool result) {
    depends_on_place_ = true;
    return answer(result);
  }

  std::optional<ParserState> state_;
  std::optional<Position> asked_at_;  ///< Set while the lookahead, and not the parser, runs a predicate.
  bool depends_on_place_ = false;
};
// NOLINTEND(readability-identifier-naming,readability-convert-member-functions-to-static)

}  // namespace sqldistill::sql

// What the grammar names. The generated code has its own namespace, where Token means ANTLR's.
namespace sqldistill::generated {
using sql::Feature;
using sql::Gate;
using sql::ParserDriver;
using sql::Word;
}  // namespace sqldistill::generated
