#pragma once

// ANTLR's runtime. Before 4.10 its umbrella header does not compile with Clang, so this takes just the parts in use.
#if __has_include(<Version.h>)
#include <antlr4-runtime.h>
#else
#include <FailedPredicateException.h>
#include <NoViableAltException.h>
#include <Parser.h>
#include <ParserRuleContext.h>
#include <Vocabulary.h>
#include <atn/ATN.h>
#include <atn/ATNDeserializer.h>
#include <atn/DecisionState.h>
#include <atn/EpsilonTransition.h>
#include <atn/ParserATNSimulator.h>
#include <atn/PredicateTransition.h>
#include <atn/RuleStartState.h>
#include <atn/RuleStopState.h>
#include <atn/RuleTransition.h>
#include <dfa/DFA.h>
#include <support/CPPUtils.h>
#include <tree/TerminalNode.h>
#endif
