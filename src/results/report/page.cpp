#include "results/report/page.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>
#include <openssl/evp.h>

#include <bit>

#include "core/text.hpp"

namespace fluxlink::io {

// From cmake/EmbedPage.cmake.
extern const char* const page_style;
extern const char* const page_script;

std::string report_page(const nlohmann::ordered_json& data) {
  const std::string json =
      data.dump(-1, ' ', false, nlohmann::ordered_json::error_handler_t::replace);
  // Only a < in the data could end its script element.
  return fmt::format(R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'">
<title>fluxlink</title>
<style>{}</style>
</head>
<body>
<noscript>This page needs JavaScript. A run's figures are also in the files beside it.</noscript>
<script type="application/json" id="data">{}</script>
<script>{}</script>
</body>
</html>
)",
                     page_style, fmt::join(split(json, '<'), "\\u003c"), page_script);
}

std::string base64(std::string_view bytes) {
  static_assert(std::endian::native == std::endian::little, "as browsers are");
  std::string text((bytes.size() + 2) / 3 * 4 + 1, ' ');
  EVP_EncodeBlock(reinterpret_cast<unsigned char*>(text.data()),
                  reinterpret_cast<const unsigned char*>(bytes.data()),
                  static_cast<int>(bytes.size()));
  text.resize((4 * bytes.size() + 2) / 3);
  return text;
}

}  // namespace fluxlink::io
