#pragma once

#include <mutex>
#include <optional>
#include <string>
#include <vector>

namespace fluxlink::fe {

/// The Gmsh library, from its start to its end. Gmsh is global to the process and not thread-safe,
/// so a second one waits for the first. It is loaded only now: it brings some ninety libraries with
/// it, which take longer to load than most circuits take to run.
/// Gmsh's errors go to its log, not to exceptions.
class GmshLibrary {
 public:
  GmshLibrary();
  ~GmshLibrary();
  GmshLibrary(const GmshLibrary&) = delete;
  GmshLibrary& operator=(const GmshLibrary&) = delete;

  void set_option(const char* name, double value);
  void open(const std::string& file);
  [[nodiscard]] bool has_volume_elements();
  void mesh_volumes();
  void write(const std::string& file);
  /// What a script passed to SetNumber.
  [[nodiscard]] std::optional<double> number(const std::string& name);
  [[nodiscard]] std::optional<std::string> first_error();

  static std::string version();

 private:
  std::lock_guard<std::mutex> lock_;
  std::string locale_;  // Gmsh changes it
  int status_ = 0;
};

}  // namespace fluxlink::fe
