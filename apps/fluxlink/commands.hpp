#pragma once

#include "common/program.hpp"

namespace fluxlink::apps {

void define_run_command(Command command);
void define_sweep_command(Command command);
void define_envelope_command(Command command);
void define_field_command(Command command);
void define_map_command(Command command);
void define_identify_command(Command command);
void define_export_command(Command command);
void define_check_command(Command command);
void define_new_command(Command command);

}  // namespace fluxlink::apps
