// The child runs in a job object that ends it when the parent's handle closes. It inherits a pipe for its messages, an
// event that wakes it and the first shared memory, whose numbers end its command line.
#include "platform/process.h"

#include <windows.h>

#include <cwchar>
#include <filesystem>

#include "platform/exit.h"

namespace ngpu::platform {
namespace {

using OwnedHandle = std::unique_ptr<void, decltype([](HANDLE handle) { CloseHandle(handle); })>;

constexpr DWORD kPipeBytes = 1 << 18;
constexpr DWORD kFirstExceptionCode = 0x80000000;

Status lastFailure(std::string_view what) {
  return fail(ErrorKind::Internal, "{}: Windows error {}", what, GetLastError());
}

std::wstring widened(const std::string& text) {
  return std::filesystem::path(std::u8string(text.begin(), text.end())).wstring();
}

std::string narrowed(const std::filesystem::path& path) {
  const std::u8string text = path.u8string();
  return {text.begin(), text.end()};
}

bool openPipe(OwnedHandle& ours, OwnedHandle& theirs) {
  HANDLE reader = nullptr, writer = nullptr;
  if (!CreatePipe(&reader, &writer, nullptr, kPipeBytes)) return false;
  ours.reset(reader);
  theirs.reset(writer);
  return SetHandleInformation(writer, HANDLE_FLAG_INHERIT, HANDLE_FLAG_INHERIT);
}

class WindowsChild final : public ChildProcess {
 public:
  ~WindowsChild() override {
    if (!process_) return;
    kill();
    WaitForSingleObject(process_.get(), INFINITE);
  }

  Status start(const Launch& launch, const SharedMemory& firstMemory) {
    OwnedHandle messages, output;
    if (!openPipe(messages_, messages) || !openPipe(output_, output)) return lastFailure("opening a pipe");
    JOBOBJECT_EXTENDED_LIMIT_INFORMATION limits{};
    limits.BasicLimitInformation.LimitFlags =
        JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE | JOB_OBJECT_LIMIT_DIE_ON_UNHANDLED_EXCEPTION;
    if (!job_ || !wake_ ||
        !SetInformationJobObject(job_.get(), JobObjectExtendedLimitInformation, &limits, sizeof(limits))) {
      return lastFailure("making a job object");
    }
    HANDLE given[] = {messages.get(), wake_.get(), reinterpret_cast<HANDLE>(firstMemory.handle()), output.get()};
    for (const HANDLE handle : given) SetHandleInformation(handle, HANDLE_FLAG_INHERIT, HANDLE_FLAG_INHERIT);
    Status status = spawn(launch, given);
    for (const HANDLE handle : given) SetHandleInformation(handle, HANDLE_FLAG_INHERIT, 0);
    return status;
  }

  size_t read(std::span<uint8_t> bytes) override { return readFrom(messages_, bytes); }
  size_t readOutput(std::span<uint8_t> bytes) override { return readFrom(output_, bytes); }
  void wake(SleepFlag&) override { SetEvent(wake_.get()); }
  void kill() override { TerminateProcess(process_.get(), 1); }

  std::optional<uint64_t> lend(const SharedMemory& memory) override {
    HANDLE theirs = nullptr;  // If it stays so, the child fails to map it.
    DuplicateHandle(GetCurrentProcess(), reinterpret_cast<HANDLE>(memory.handle()), process_.get(), &theirs,
                    FILE_MAP_READ | FILE_MAP_WRITE, FALSE, 0);
    return reinterpret_cast<uintptr_t>(theirs);
  }

  std::optional<std::string> awaitEnd(std::chrono::milliseconds timeout) override {
    if (WaitForSingleObject(process_.get(), static_cast<DWORD>(timeout.count())) != WAIT_OBJECT_0) return std::nullopt;
    // Another process may have inherited the pipes, and the readers would never return.
    CancelIoEx(messages_.get(), nullptr);
    CancelIoEx(output_.get(), nullptr);
    DWORD code = 0;
    GetExitCodeProcess(process_.get(), &code);
    if (code >= kFirstExceptionCode) return fmt::format("was ended by the exception {:#x}", code);
    return fmt::format("exited with code {}", code);
  }

 private:
  static size_t readFrom(const OwnedHandle& pipe, std::span<uint8_t> bytes) {
    DWORD count = 0;
    return ReadFile(pipe.get(), bytes.data(), static_cast<DWORD>(bytes.size()), &count, nullptr) ? count : 0;
  }

  Status spawn(const Launch& launch, HANDLE (&given)[4]) {
    SIZE_T size = 0;
    InitializeProcThreadAttributeList(nullptr, 1, 0, &size);
    std::vector<uint8_t> storage(size);
    STARTUPINFOEXW startup{.lpAttributeList = reinterpret_cast<LPPROC_THREAD_ATTRIBUTE_LIST>(storage.data())};
    InitializeProcThreadAttributeList(startup.lpAttributeList, 1, 0, &size);
    UpdateProcThreadAttribute(startup.lpAttributeList, 0, PROC_THREAD_ATTRIBUTE_HANDLE_LIST, given, sizeof(given),
                              nullptr, nullptr);
    startup.StartupInfo.cb = sizeof(startup);
    startup.StartupInfo.dwFlags = STARTF_USESTDHANDLES;
    startup.StartupInfo.hStdOutput = startup.StartupInfo.hStdError = given[3];

    const auto numberOf = [&](size_t index) { return reinterpret_cast<uintptr_t>(given[index]); };
    std::wstring command = widened(
        fmt::format("\"{}\" \"{}\" {} {} {}", launch.program, launch.argument, numberOf(0), numberOf(1), numberOf(2)));
    PROCESS_INFORMATION made{};
    // With no console, it is spared a Ctrl-C that the parent handles.
    const bool started = CreateProcessW(widened(launch.program).c_str(), command.data(), nullptr, nullptr, TRUE,
                                        CREATE_SUSPENDED | DETACHED_PROCESS | EXTENDED_STARTUPINFO_PRESENT, nullptr,
                                        nullptr, &startup.StartupInfo, &made);
    Status status = started ? Status() : lastFailure(launch.program);
    DeleteProcThreadAttributeList(startup.lpAttributeList);
    if (!started) return status;
    process_.reset(made.hProcess);
    const OwnedHandle thread(made.hThread);
    if (!AssignProcessToJobObject(job_.get(), process_.get())) return lastFailure("joining the job object");
    ResumeThread(thread.get());
    return {};
  }

  const OwnedHandle job_{CreateJobObjectW(nullptr, nullptr)};
  const OwnedHandle wake_{CreateEventW(nullptr, FALSE, FALSE, nullptr)};
  OwnedHandle process_;
  OwnedHandle messages_;
  OwnedHandle output_;
};

class WindowsParent final : public ParentProcess {
 public:
  WindowsParent() {
    wchar_t* rest = std::wcsrchr(GetCommandLineW(), L'"') + 1;
    for (HANDLE* handle : {&messages_, &wake_, &firstMemory_}) {
      *handle = reinterpret_cast<HANDLE>(std::wcstoull(rest, &rest, 10));
    }
  }

  std::unique_ptr<SharedMemory> firstMemory(uint64_t size) override {
    return SharedMemory::map(reinterpret_cast<Handle>(firstMemory_), size);
  }

  std::unique_ptr<SharedMemory> borrow(uint64_t token, uint64_t size) override {
    return SharedMemory::map(static_cast<Handle>(token), size);
  }

  bool awaitWake(SleepFlag&, std::optional<std::chrono::milliseconds> timeout) override {
    return WaitForSingleObject(wake_, timeout ? static_cast<DWORD>(timeout->count()) : INFINITE) != WAIT_TIMEOUT;
  }

  void write(std::span<const uint8_t> bytes) override {
    for (DWORD count = 0; !bytes.empty(); bytes = bytes.subspan(count)) {
      if (!WriteFile(messages_, bytes.data(), static_cast<DWORD>(bytes.size()), &count, nullptr)) exitAtOnce(0);
    }
  }

 private:
  HANDLE messages_ = nullptr;
  HANDLE wake_ = nullptr;
  HANDLE firstMemory_ = nullptr;
};

}  // namespace

Launch launchOfThisAddon() {
  HMODULE addon = nullptr;
  GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_UNCHANGED_REFCOUNT,
                     reinterpret_cast<LPCWSTR>(&launchOfThisAddon), &addon);
  std::wstring path(32768, L'\0');
  path.resize(GetModuleFileNameW(addon, path.data(), static_cast<DWORD>(path.size())));
  return {narrowed(std::filesystem::path(path).replace_filename(L"navigator_gpu_process.exe")), narrowed(path)};
}

Result<std::unique_ptr<ChildProcess>> ChildProcess::start(const Launch& launch, const SharedMemory& firstMemory) {
  auto child = std::make_unique<WindowsChild>();
  NGPU_TRY(child->start(launch, firstMemory));
  return std::unique_ptr<ChildProcess>(std::move(child));
}

std::unique_ptr<ParentProcess> ParentProcess::connect() {
  SetErrorMode(SEM_FAILCRITICALERRORS | SEM_NOGPFAULTERRORBOX);
  return std::make_unique<WindowsParent>();
}

}  // namespace ngpu::platform
