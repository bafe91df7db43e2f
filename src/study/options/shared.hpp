// Handing options on from one call to another.
#pragma once

#include "evenspan/options.hpp"

namespace evenspan {

/// Copies each field to the one of the same name and type, if there is one.
void copy_shared(const std::vector<Option>& from, const std::vector<Option>& to);

/// Options that have the source's value in each field that the two kinds share.
template <class Options, class Source>
Options shared_with(Source source) {
  Options options;
  copy_shared(options_of(source), options_of(options));
  return options;
}

}  // namespace evenspan
