#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace fluxlink {

/// UTF-8 with \n line ends, from UTF-8 or UTF-16 with or without a byte-order mark, or Latin-1.
/// No-break spaces, full-width brackets and the Unicode minus of pasted text become ASCII.
std::string decode_text(std::string_view bytes);

/// The pieces between the separators, empty ones included.
std::vector<std::string_view> split(std::string_view text, char separator);
/// The pieces between runs of white space.
std::vector<std::string_view> split_words(std::string_view text);
std::string_view trim(std::string_view text);
/// Lowers ASCII letters only.
std::string lower(std::string_view text);
std::string join(const std::vector<std::string>& items, std::string_view separator = ", ");

/// A map's keys, in its order.
template <class Map>
std::vector<std::string> keys_of(const Map& map) {
  std::vector<std::string> keys;
  keys.reserve(map.size());
  for (const auto& entry : map) keys.push_back(entry.first);
  return keys;
}

/// The finite number that is all of `text`, in any locale.
std::optional<double> parse_number(std::string_view text);

/// In quotes for a message: shortened if long, with control characters made visible.
std::string quote(std::string_view text);

inline bool is_digit(char byte) {
  return byte >= '0' && byte <= '9';
}

/// Whether it may be one of them, misspelt.
bool is_near_any(std::string_view name, const std::vector<std::string>& known);

/// The end of a message on an unknown name: `; did you mean "Stator"? <intro>: Rotor, Stator`.
std::string suggest(std::string_view name, const std::vector<std::string>& known,
                    std::string_view intro);

/// For what has been told once already.
inline void ignore_warning(const std::string& /*message*/) {}

}  // namespace fluxlink
