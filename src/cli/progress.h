#pragma once

#include <chrono>
#include <cstddef>
#include <mutex>
#include <string>

namespace sqldistill::cli {

/// A bar on standard error. It appears only on a terminal and once a run has proved long, and is wiped at the end.
class Progress {
 public:
  Progress(std::size_t total, bool is_wanted);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress();

  /// From any thread.
  void advance();

 private:
  std::mutex mutex_;
  std::size_t total_;
  std::size_t done_ = 0;
  bool is_enabled_;
  bool is_shown_ = false;
  std::chrono::steady_clock::time_point next_drawing_;
};

/// Such as "[#####     ] 12/24 files".
std::string progress_bar(std::size_t done, std::size_t total);

}  // namespace sqldistill::cli
