#include "base/system/version.hpp"

#include "evenspan/instance.hpp"

namespace evenspan {

std::string version() {
  return EVENSPAN_VERSION;
}

std::string commit() {
  return EVENSPAN_COMMIT;
}

}  // namespace evenspan
