#pragma once

#include <random>

#include "support/support.hpp"

namespace fluxlink::test {

/// A file after a few random accidents: bytes changed, lost or repeated, or its end cut off.
inline std::string mutated(std::string bytes, std::mt19937& random) {
  static const std::vector<std::string> insertions = {"-1",
                                                      "0",
                                                      "99999999999999999999",
                                                      "2000000000",
                                                      "1e400",
                                                      "nan",
                                                      "\n",
                                                      " ",
                                                      "\"",
                                                      "=",
                                                      "[",
                                                      "(",
                                                      ",",
                                                      ".",
                                                      "{",
                                                      "}",
                                                      "\xFF",
                                                      "\xFF\xFF\xFF\x7F",
                                                      std::string(1, '\0')};
  for (auto accidents = 1 + random() % 3; accidents > 0 && !bytes.empty(); --accidents) {
    const std::size_t at = random() % bytes.size();
    const std::size_t length = 1 + random() % 12;
    const std::string& inserted = insertions[random() % insertions.size()];
    switch (random() % 6) {
      case 0:
        bytes[at] = static_cast<char>(random());
        break;
      case 1:
        bytes.erase(at, length);
        break;
      case 2:
        bytes.insert(at, bytes.substr(random() % bytes.size(), 4 * length));
        break;
      case 3:
        bytes.insert(at, inserted);
        break;
      case 4:
        bytes.replace(at, inserted.size(), inserted);
        break;
      default:
        if (random() % 4 == 0) bytes.resize(at);
    }
  }
  return bytes;
}

/// Whatever happens to the file, `read` accepts it or throws an InputError that names `file`.
inline void expect_no_other_failure(const std::string& sound, const std::string& file, int trials,
                                    const std::function<void(const std::string&)>& read) {
  read(sound);
  std::mt19937 random(20261221);
  int refusals = 0;
  for (int trial = 0; trial < trials; ++trial) {
    const std::string bytes = mutated(sound, random);
    try {
      read(bytes);
    } catch (const InputError& error) {
      ++refusals;
      ASSERT_THAT(error.what(), HasSubstr(file)) << testing::PrintToString(bytes);
    } catch (const std::exception& error) {
      FAIL() << error.what() << " on " << testing::PrintToString(bytes);
    }
  }
  EXPECT_GT(refusals, trials / 20);
}

}  // namespace fluxlink::test
