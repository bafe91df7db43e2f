#include "study/options/shared.hpp"

namespace evenspan {

void copy_shared(const std::vector<Option>& from, const std::vector<Option>& to) {
  for (const Option& source : from) {
    for (const Option& target : to) {
      if (source.name == target.name && source.field.index() == target.field.index())
        std::visit([&](auto* field) { *field = *std::get<decltype(field)>(source.field); }, target.field);
    }
  }
}

}  // namespace evenspan
