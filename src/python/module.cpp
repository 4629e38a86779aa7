// fluxlink._core. Its types and units are in _core.pyi.

#include <pybind11/numpy.h>
#include <pybind11/stl.h>

#include "core/text.hpp"
#include "fe/linear/resources.hpp"
#include "fe/probe/field_probe.hpp"
#include "fluxlink/client.hpp"
#include "models/machine_file.hpp"
#include "models/model_file.hpp"
#include "python/hosted_models.hpp"

namespace fluxlink::python {
namespace {

namespace py = pybind11;
using Array = py::array_t<double>;
using Words = std::vector<std::string>;

void warn_in_python(const std::string& message) {
  py::module_::import("fluxlink._errors").attr("warn")(py::bytes(message));
}

/// Does work(warn) without Python's lock, and then issues its warnings.
template <class Work>
auto unlocked(const Work& work) {
  struct Heard {
    std::mutex mutex;
    Words warnings;
    bool is_over = false;  // a model keeps its Warn, and may call it on any thread later
  };
  const auto heard = std::make_shared<Heard>();
  auto result = [&] {
    const py::gil_scoped_release release;
    auto value = work(Warn([heard](const std::string& message) {
      const std::lock_guard lock(heard->mutex);
      heard->is_over ? print_warning(message) : heard->warnings.push_back(message);
    }));
    const std::lock_guard lock(heard->mutex);
    heard->is_over = true;
    return value;
  }();
  std::ranges::for_each(heard->warnings, warn_in_python);
  return result;
}

Array array_of(std::span<const double> values) {
  return Array(std::ssize(values), values.data());
}

py::tuple solve(FieldSession& session, double angle, std::vector<double> currents) {
  const auto n = std::ssize(currents);
  const Linearization field = [&] {
    const py::gil_scoped_release release;
    return session.evaluate(0, {0, angle, std::move(currents)});
  }();
  std::ranges::for_each(field.warnings, warn_in_python);
  return py::make_tuple(array_of(field.flux),
                        Array({n, n}, field.tangent_inductance.entries().data()),
                        array_of(field.flux_per_radian), field.torque, field.energy);
}

/// A machine file's mesh, to read B from.
struct Field {
  std::shared_ptr<const fe::Problem> machine;

  [[nodiscard]] Array flux_density(double angle, const std::vector<double>& currents,
                                   const std::vector<std::array<double, 3>>& points) const {
    const std::vector<double> values = unlocked([&](const Warn& warn) {
      std::vector<fe::FieldProbe> probes;
      probes.reserve(points.size());
      for (const auto& [x, y, z] : points) {
        const Place place{"point " + std::to_string(probes.size())};
        probes.push_back(fe::FieldProbe::at_point(*machine, angle, {x, y, z}, place));
      }
      const auto thread = fe::BusyThread::wait();
      const fe::Snapshot snapshot(*machine, angle, currents, fe::Snapshot::Detail::all);
      std::ranges::for_each(snapshot.linearization().warnings, warn);
      std::vector<double> all;
      for (const fe::FieldProbe& probe : probes) {
        const fe::Vec3 b = probe.read(snapshot);
        all.insert(all.end(), b.begin(), b.end());
      }
      return all;
    });
    return Array({std::ssize(points), py::ssize_t{3}}, values.data());
  }
};

py::tuple run_on(const FieldModel& model, Escape& escape, const std::string& file,
                 const Words& overrides) {
  CaseResult result;
  try {
    result = unlocked([&](const Warn& warn) { return run_case(model, file, overrides, warn); });
  } catch (const Interrupted&) {
    escape.rethrow();
    throw;
  }
  escape.rethrow();
  Array table({std::ssize(result.columns), std::ssize(result.rows)});
  auto cells = table.mutable_unchecked<2>();
  for (py::ssize_t row = 0; row < cells.shape(1); ++row) {
    for (py::ssize_t column = 0; column < cells.shape(0); ++column)
      cells(column, row) = result.rows[row][column];
  }
  return py::make_tuple(result.columns, table, result.summary);
}

using Windings = std::vector<std::pair<std::string, double>>;
using Ends = std::optional<std::pair<double, double>>;

py::tuple describe(const FieldModel& model) {
  const MachineInfo& info = model.info();
  Windings windings;
  for (const WindingInfo& winding : info.windings)
    windings.emplace_back(winding.name, winding.resistance);
  return py::make_tuple(windings, info.period,
                        info.stroke ? Ends({info.stroke->low, info.stroke->high}) : Ends());
}

py::tuple run_in_python(const Windings& windings, double period, const Ends& stroke,
                        const py::function& solver, const std::string& file,
                        const Words& overrides) {
  MachineInfo info{.period = period};
  for (const auto& [name, resistance] : windings) info.windings.push_back({name, resistance});
  if (stroke) info.stroke = {stroke->first, stroke->second};
  Escape escape;
  return run_on(*model_in_python(std::move(info), solver, escape), escape, file, overrides);
}

void raise_in_python(std::exception_ptr thrown) {
  const auto raise = [](const std::exception& error) {
    const py::object raised = py::module_::import("fluxlink._errors")
                                  .attr("error_of")(exit_status(error), py::bytes(error.what()));
    PyErr_SetObject(py::type::of(raised).ptr(), raised.ptr());
  };
  try {
    std::rethrow_exception(std::move(thrown));
  } catch (const Interrupted&) {
    PyErr_SetNone(PyExc_KeyboardInterrupt);
  } catch (const std::invalid_argument& error) {
    raise(InputError({}, error.what()));
  } catch (const py::builtin_exception&) {
    throw;
  } catch (const std::runtime_error& error) {
    raise(error);
  }
}

void define(py::module_& module) {
  py::register_local_exception_translator(raise_in_python);
  py::class_<FieldSession>(module, "Session").def("solve", solve);
  py::class_<FieldModel>(module, "Model")
      .def("describe", describe)
      .def("open_session", &FieldModel::open_session, py::keep_alive<0, 1>(),
           py::call_guard<py::gil_scoped_release>())
      .def("run", [](const FieldModel& model, const std::string& file, const Words& overrides) {
        Escape escape;
        return run_on(*interruptible(model, escape), escape, file, overrides);
      });
  py::class_<Field>(module, "Field")
      .def(py::init([](const std::string& file, const Words& overrides) {
        return unlocked([&](const Warn& /*given when it was loaded*/) {
          if (io::is_fast_model(file))
            throw InputError({file}, "this model has no field to probe; load a machine file");
          return Field{io::build_problem(
              io::read_machine(file, io::parse_overrides(overrides), ignore_warning),
              ignore_warning)};
        });
      }))
      .def("flux_density", &Field::flux_density);
  module.def("load", [](const std::string& file, const Words& overrides) {
    return unlocked([&](const Warn& warn) { return io::load_model(file, overrides, warn); });
  });
  module.def(
      "connect",
      [](const std::string& server, const std::string& tls) { return connect(server, tls); },
      py::call_guard<py::gil_scoped_release>());
  module.def("run_in_python", run_in_python);
  module.attr("version") = FLUXLINK_VERSION;
}

}  // namespace
}  // namespace fluxlink::python

PYBIND11_MODULE(fluxlink_python, module) {
  fluxlink::python::define(module);
}
