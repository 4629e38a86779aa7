#include "service/address.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "core/text.hpp"

namespace fluxlink::service {

bool Address::is_loopback() const {
  const bool numeric = host.find_first_not_of("0123456789.") == std::string::npos;
  return lower(host) == "localhost" || host == "[::1]" ||
         (numeric && host.starts_with("127.") && std::ranges::count(host, '.') == 3);
}

Address parse_address(std::string_view text, const Place& place) {
  const std::size_t colon = text.rfind(':');
  const std::string_view host = text.substr(0, colon);
  const std::string_view digits = colon == std::string_view::npos ? "" : text.substr(colon + 1);
  Address address{std::string(host), -1};
  const bool whole =
      std::from_chars(digits.begin(), digits.end(), address.port).ptr == digits.end();
  const bool bracketed = host.starts_with('[') && host.ends_with(']');
  const std::string name = lower(bracketed ? host.substr(1, host.size() - 2) : host);
  const char* allowed =
      bracketed ? "0123456789abcdef:." : "0123456789abcdefghijklmnopqrstuvwxyz.-_";
  if (!whole || address.port < 0 || address.port > 65535 || name.empty() ||
      name.find_first_not_of(allowed) != std::string::npos) {
    throw InputError(place, fmt::format("{} is not an address; write HOST:PORT, such as "
                                        "127.0.0.1:{}, with a port up to 65535",
                                        quote(text), default_port));
  }
  return address;
}

}  // namespace fluxlink::service
