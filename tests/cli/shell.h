#pragma once

#include <gtest/gtest.h>

#include <filesystem>
#include <ostream>
#include <string>

namespace sqldistill::cli {

struct Outcome {
  int status = 0;
  std::string out{};
  std::string err{};

  friend bool operator==(const Outcome&, const Outcome&) = default;
  friend std::ostream& operator<<(std::ostream& stream, const Outcome& outcome) {
    return stream << "status " << outcome.status << "\nout: " << outcome.out << "\nerr: " << outcome.err;
  }
};

/// Runs the real program from bash, in a scratch folder and a clean environment. The folder starts with old.sql,
/// new.sql (a functional change) and spaced.sql (a cosmetic one).
class Shell : public testing::Test {
 protected:
  Shell();
  ~Shell() override;

  void write(const std::string& path, const std::string& bytes) const;
  [[nodiscard]] std::string read(const std::string& path) const;
  [[nodiscard]] Outcome run(const std::string& script) const;

  /// Status 2, nothing on standard output, and one line on standard error that holds `cause`.
  void expect_trouble(const std::string& script, const std::string& cause) const;
  void expect_output(const std::string& script, int status, const std::string& part) const;

 private:
  std::filesystem::path home_;
};

}  // namespace sqldistill::cli
