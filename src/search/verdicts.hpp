#pragma once

#include "agenda.hpp"
#include "search.hpp"

/// What a search that has ended says, beyond its violations.
namespace gyre::search {

/// Collective. Decides the properties that the search has not found violated.
void conclude(Search& search, const Subject& subject, const Agenda::Item& item, bool had_runtime_error,
              report::Result& result);

/// As report::Result::stopped_by.
std::string reason_for(std::uint32_t flags);

/// What the user can do about a stop.
std::string advice_for(std::uint32_t flags, const Settings& settings, int ranks, bool saved);

void add_note(report::Result& result, const std::string& note);

}  // namespace gyre::search
