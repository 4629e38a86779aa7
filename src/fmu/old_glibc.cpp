// Lets the library load on glibc 2.28. The static C++ libraries ask for newer versions of a few
// functions, and the linker's --wrap sends those here. CMakeLists.txt reads their names from this
// file.

#include <link.h>
#include <unistd.h>

#include <cstdint>
#include <cstdlib>
#include <span>

// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl*,readability-identifier-naming): the linker's

#define FORWARD(name, older)                                                                 \
  asm(".text\n.globl __wrap_" #name "\n.hidden __wrap_" #name "\n.type __wrap_" #name        \
      ", @function\n__wrap_" #name ": jmp old_" #name "@PLT\n.symver old_" #name ", " #older \
      "@GLIBC_2.2.5")
#define AS_BEFORE(name) FORWARD(name, name)

AS_BEFORE(__pthread_key_create);
AS_BEFORE(pthread_getspecific);
AS_BEFORE(pthread_key_create);
AS_BEFORE(pthread_key_delete);
AS_BEFORE(pthread_once);
AS_BEFORE(pthread_rwlock_rdlock);
AS_BEFORE(pthread_rwlock_unlock);
AS_BEFORE(pthread_rwlock_wrlock);
AS_BEFORE(pthread_setspecific);
AS_BEFORE(exp);
AS_BEFORE(fmod);
AS_BEFORE(hypot);
AS_BEFORE(log);
AS_BEFORE(pow);
FORWARD(__isoc23_strtol, strtol);
FORWARD(__isoc23_strtoll, strtoll);
FORWARD(__isoc23_strtoul, strtoul);
FORWARD(__isoc23_strtoull, strtoull);

asm(".symver old_fxstat64, __fxstat64@GLIBC_2.2.5");

namespace {

/// The start of glibc's dl_find_object, as it is on x86-64.
struct FoundObject {
  std::uint64_t flags;
  std::uintptr_t start;
  std::uintptr_t end;
  void* link_map;
  std::uintptr_t unwinding_table;
};

/// `found->start` is the address that is sought.
int find_in_object(dl_phdr_info* object, std::size_t /*size*/, void* result) {
  FoundObject& found = *static_cast<FoundObject*>(result);
  bool holds_it = false;
  for (const auto& segment : std::span(object->dlpi_phdr, object->dlpi_phnum)) {
    const std::uintptr_t start = object->dlpi_addr + segment.p_vaddr;
    if (segment.p_type == PT_GNU_EH_FRAME) found.unwinding_table = start;
    holds_it = holds_it || (segment.p_type == PT_LOAD && found.start - start < segment.p_memsz);
  }
  if (!holds_it) found.unwinding_table = 0;
  return holds_it ? 1 : 0;
}

}  // namespace

extern "C" {

int old_fxstat64(int version, int descriptor, void* status);

char __wrap___libc_single_threaded = 0;

int __wrap_fstat64(int descriptor, void* status) {
  return old_fxstat64(1, descriptor, status);
}

int __wrap_fstat(int descriptor, void* status) {
  return __wrap_fstat64(descriptor, status);
}

std::uint32_t __wrap_arc4random() {
  std::uint32_t number = 0;
  if (getentropy(&number, sizeof(number)) != 0) std::abort();
  return number;
}

/// Only the unwinding of exceptions calls it.
int __wrap__dl_find_object(void* address, FoundObject* found) {
  *found = {.start = reinterpret_cast<std::uintptr_t>(address)};
  return dl_iterate_phdr(find_in_object, found) == 1 ? 0 : -1;
}

}  // extern "C"

// NOLINTEND(bugprone-reserved-identifier,cert-dcl*,readability-identifier-naming)
