#include <nlohmann/json.hpp>

#include <csignal>

#include "core/text.hpp"
#include "support/browser.hpp"
#include "support/generator_case.hpp"

namespace fluxlink::test {
namespace {

using testing::Not;

const std::string page_text = "return document.body.innerText;";

std::vector<double> numbers_in(const std::string& text) {
  std::vector<double> numbers;
  for (const std::string_view word : split_words(text))
    numbers.push_back(parse_number(word).value_or(NAN));
  return numbers;
}

TEST(Report, ShowsTheValueUnderTheCursorAndZoomsAllChartsTogether) {
  const Scratch folder;
  ASSERT_EQ(
      run({"fluxlink", "circuit",
           folder.write(
               "n.cir",
               "ramp\nV1 a 0 PWL(0 0 4 8)\nR1 0 a 2\nV2 b 0 SIN(0 1 5)\nR2 b 0 1\n.tran 1m 4\n"),
           "--out", folder.file("out")})
          .status,
      0);
  const std::string seen = in_browser(folder.file("out/report.html"), R"(
    const [currents, voltages] = document.querySelectorAll("figure");
    const mouse = (figure, type, share) => {
      const canvas = [...figure.querySelectorAll("canvas")].pop();
      const box = canvas.getBoundingClientRect();
      canvas.dispatchEvent(new MouseEvent(type, {bubbles: true, button: 0,
        clientX: box.left + share * box.width, clientY: box.top + 80}));
    };
    const read = (share) => {
      mouse(voltages, "mousemove", share);
      const [time, a] = voltages.querySelectorAll("output");
      return time.textContent.split("= ")[1] + " " + a.textContent + " ";
    };
    let text = read(0.3) + read(0.9);
    mouse(currents, "mousedown", 0.3);
    mouse(currents, "mousemove", 0.4);
    mouse(currents, "mouseup", 0.4);
    text += read(0.9);
    for (const type of ["mousedown", "mouseup", "dblclick"]) mouse(currents, type, 0.5);
    return text + read(0.9);)");
  const std::vector<double> read = numbers_in(seen);
  ASSERT_EQ(read.size(), 8) << seen;
  for (const int k : {0, 2, 4, 6}) EXPECT_NEAR(read[k + 1], 2 * read[k], 1e-3) << seen;
  EXPECT_GT(read[2], 3.3);
  EXPECT_THAT(read[4], AllOf(testing::Gt(read[0]), testing::Lt(read[0] + 0.5)));
  EXPECT_EQ(read[6], read[2]);
}

TEST(Report, KeepsMarkupAndFormulasInNamesAsText) {
  const Scratch folder;
  const std::string markup = "</script><img src=x onerror=document.title=1>,\"&amp;";
  const std::string formula = "=1+2;@sum";
  const std::string old = source_file("tests/data/format-1/");
  const std::string file =
      folder.write("<b>case.toml", "format = 1\nmachine.file = '" + old +
                                       "machine.toml'\ncircuit.netlist = '" + old +
                                       "mains.cir'\n"
                                       "run = { period = 0.02, periods = 1 }\n[windings]\n'" +
                                       markup +
                                       "' = { nodes = ['mains', '0'] }\n"
                                       "secondary = { nodes = ['" +
                                       formula + "', '0'] }\n");
  const Outcome outcome =
      run({"fluxlink", "sweep", file, "--out", folder.file("out"), "--raw", "--vary",
           "machine.winding.1.resistance=1,2", "--set", "machine.winding.0.name='" + markup + "'",
           "--measured", folder.write("m.csv", "ohm;<img src=y>\n1;0,5\n2;0,6\n")});
  ASSERT_EQ(outcome.status, 0) << outcome.err;

  const std::string script = R"(
    const parsed = document.querySelectorAll("img, b").length > 0 || document.title === "1";
    return parsed ? "markup" : document.body.innerText;)";
  EXPECT_THAT(in_browser(folder.file("out/point-1/report.html"), script),
              AllOf(HasSubstr("<b>case.toml"), HasSubstr("i(" + markup + ")"),
                    HasSubstr("v(" + formula + ")"), HasSubstr("Flux density"),
                    HasSubstr("Power balance"), HasSubstr("Estimated coupling error")));
  EXPECT_THAT(in_browser(folder.file("out/report.html"), script),
              AllOf(HasSubstr("rms i(" + markup + ")"), HasSubstr("m.csv <img src=y>"),
                    HasSubstr("2 of 2")));
  const std::string cell = "i(</script><img src=x onerror=document.title=1>,\"\"&amp;)\"";
  EXPECT_THAT(read_text(folder.file("out/point-1/waveforms.csv")),
              AllOf(HasSubstr(",\"" + cell + ","), HasSubstr(",\"v(=1+2;@sum)\",")));
  EXPECT_THAT(read_text(folder.file("out/sweep.csv")),
              AllOf(HasSubstr(",\"mean " + cell + ","), HasSubstr(",\"mean v(=1+2;@sum)\",")));
  EXPECT_THAT(read_bytes(folder.file("out/point-1/waveforms.raw"), 1 << 24),
              HasSubstr("\tv(_1+2__sum)\t"));
}

TEST(Report, NamesWhatRanAndComparesItWithAnotherRun) {
  const Scratch folder;
  for (const std::string speed : {"3000", "6000"}) {
    const Outcome outcome = run(with_settings(
        {"fluxlink", "run", source_file("examples/claw-pole/open-circuit.toml"), "--model",
         source_file("examples/claw-pole/analytical.toml"), "--out", folder.file(speed)},
        {"motion.speed_rpm=" + speed}));
    ASSERT_EQ(outcome.status, 0) << outcome.err;
  }
  const std::string page = read_text(folder.file("6000/report.html"));
  const std::size_t start = page.find("id=\"data\">") + 10;
  const std::string seen = in_browser(
      folder.file("3000/report.html"),
      "const other = " + page.substr(start, page.find("</script>", start) - start) + R"js(;
    const legends = [...document.querySelectorAll(".legend")].map((legend) => legend.innerText.replace(/\s+/g, " ").trim());
    const input = document.querySelector("input[type=file]");
    Object.defineProperty(input, "files", { value: [{ text: async () => `<p id="data">${JSON.stringify(other)}` }] });
    await input.onchange();
    const axis = document.querySelector("select");
    axis.selectedIndex = 1;
    axis.onchange();
    const row = [...document.querySelectorAll("tr")].find((r) => r.cells[0].textContent === "rms voltage(a)");
    return [document.title, ...legends, row.cells[4].textContent, document.querySelector(".axis").textContent].join("|");)js");
  EXPECT_THAT(seen,
              AllOf(testing::StartsWith("claw-pole/analytical.toml at 3000 rpm"),
                    HasSubstr("|flux(field)|flux(a) flux(b) flux(c)|"), HasSubstr("|100 %|angle")));
}

TEST(Report, LeadsWithTheVoltageOfOpenWindingsAndRoundsToTheBars) {
  const Scratch folder;
  const Outcome outcome =
      run({"fluxlink", "run", source_file("examples/claw-pole/open-circuit.toml"), "--model",
           source_file("examples/claw-pole/analytical.toml"), "--out", folder.path()});
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  const std::string seen = in_browser(folder.file("report.html"), R"(
    const pairs = [[997.39, 132], [16.6213, 0.0432], [1.8, 0.0996], [-6.6e-6, 2.9e-4], [1.23456e-7, 2e-9], [14, 1e-12]];
    return (pairs.map(([value, error]) => withError(value, error)).join("|") + document.body.innerText)
      .replace(/ \u00b1\u00a0/g, "+-").replace(/\u2212/g, "-");)");
  EXPECT_THAT(seen, testing::StartsWith("1000+-130|16.621+-0.043|1.80+-0.10|-0.00001+-0.00029|"
                                        "1.235e-7+-2e-9|14+-1e-12"));
  EXPECT_THAT(seen, HasSubstr("RMS voltage(a)"));
}

TEST(Report, PicturesTheLargestCurrentIfItHasDiedAway) {
  const Scratch folder;
  const auto pictured_time = [&](const std::string& stop_time) {
    const Outcome outcome = run(with_settings(
        {"fluxlink", "run", source_file("examples/solenoid/case.toml"), "--out", folder.path()},
        {"run.stop_time=" + stop_time, "run.error_bars=false"}));
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    const std::string page = read_text(folder.file("report.html"));
    const std::size_t start = page.find("id=\"data\">") + 10;
    return nlohmann::json::parse(page.substr(start, page.find("</script>", start) - start))
        .at("machine")
        .at("time")
        .get<double>();
  };
  const double late = pictured_time("0.08");
  const Waveforms waveforms = read_waveforms(folder.file("waveforms.csv"));
  EXPECT_NEAR(waveforms.at("i(coil)", late) / waveforms.summary("i(coil)").max, 1, 1e-3);
  EXPECT_NEAR(pictured_time("0.028"), 0.028, 1e-4);
}

TEST(Report, CanBeWatchedAndTellsHowTheRunEnded) {
  const GeneratorCase files;
  const Server server = generator_server(15);
  const std::string report = files.file("out/report.html");
  Process client(files.client(server.address(), {}));
  ASSERT_TRUE(grows_to(client, report, 1));
  const std::string running = files.write("running.html", read_text(report));
  client.signal(SIGINT);
  ASSERT_EQ(client.wait().status, 1);
  EXPECT_THAT(in_browser(running, page_text),
              AllOf(HasSubstr("Running: "), HasSubstr("reload"), HasSubstr("i(a)")));
  EXPECT_THAT(in_browser(report, page_text), HasSubstr("stopped early: interrupted"));

  ASSERT_EQ(run(files.client(server.address(), {"--resume"})).status, 0);
  const std::string ended = in_browser(report, R"js(
    const row = [...document.querySelectorAll("tr")].find((r) => r.cells[0].textContent === "i(a)");
    const { steps } = JSON.parse(document.getElementById("data").textContent);
    return [steps[0], row.cells[7].textContent, document.body.innerText].join(" ");)js");
  EXPECT_THAT(ended, Not(HasSubstr("reload")));
  EXPECT_EQ(numbers_in(ended)[0], 0) << "the steps before the checkpoint are lost";
  const double speed = 100 * std::acos(-1.0);
  EXPECT_NEAR(numbers_in(ended)[1], 0.2 * speed / std::hypot(5, 0.03 * speed), 0.01);
}

}  // namespace
}  // namespace fluxlink::test
