fluxlink_library(inspect
  PUBLIC fluxlink::models fluxlink::coupling PRIVATE fluxlink::results nlohmann_json::nlohmann_json)
