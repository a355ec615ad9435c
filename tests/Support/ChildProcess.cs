using System.Diagnostics;
using System.Text;

namespace Fleet.Tests.Support;

/// <summary>A process that a test started, and that only that test signals, by its id.</summary>
internal sealed class ChildProcess : IDisposable
{
    private readonly Process _process;
    private readonly StringBuilder _output = new();
    private readonly StringBuilder _errors = new();

    public ChildProcess(IEnumerable<string> command, params (string Name, string? Value)[] environment)
    {
        var start = new ProcessStartInfo(command.First(), command.Skip(1))
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            RedirectStandardInput = true,
        };
        start.WorkingDirectory = Path.GetTempPath();
        foreach (
            var name in start
                .Environment.Keys.Where(name => name.StartsWith("FLEET_", StringComparison.Ordinal))
                .ToList()
        )
        {
            start.Environment.Remove(name);
        }

        foreach (var variable in environment)
        {
            start.Environment[variable.Name] = variable.Value;
        }

        _process = new Process { StartInfo = start };
        _process.OutputDataReceived += (_, line) => Append(_output, line.Data);
        _process.ErrorDataReceived += (_, line) => Append(_errors, line.Data);
        _process.Start();
        _process.BeginOutputReadLine();
        _process.BeginErrorReadLine();
    }

    public int Id => _process.Id;

    public bool HasExited => _process.HasExited;

    public string Output => Read(_output);

    public string Errors => Read(_errors);

    public StreamWriter Input => _process.StandardInput;

    /// <summary>
    /// The command line of one of Fleet's programs: from its own project's output in the tests' configuration,
    /// or from the folder of published or installed programs that <c>FLEET_TEST_PROGRAMS</c> names.
    /// </summary>
    public static string[] Fleet(string program, params IEnumerable<string> arguments)
    {
        if (Environment.GetEnvironmentVariable("FLEET_TEST_PROGRAMS") is { Length: > 0 } installed)
        {
            return [Path.Combine(installed, program), .. arguments];
        }

        var project = program switch
        {
            "fleet" => "Cli",
            "fleet-silo" => "Silo",
            _ => "EdgeAgent",
        };
        var output = Path.GetRelativePath(Repository.Path("tests"), AppContext.BaseDirectory);
        return
        [
            Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet",
            Repository.Path(Path.Combine(project, output, $"{program}.dll")),
            .. arguments,
        ];
    }

    public static async Task<(int ExitCode, string Output, string Errors)> RunAsync(
        IEnumerable<string> command,
        params (string Name, string? Value)[] environment
    )
    {
        using var process = new ChildProcess(command, environment);
        process.Input.Close();
        return (await process.ExitAsync(), process.Output, process.Errors);
    }

    public async Task<int> ExitAsync()
    {
        await _process.WaitForExitAsync().WaitAsync(Wait.Limit);
        return _process.ExitCode;
    }

    public Task SaysAsync(string text) =>
        Wait.ForAsync(
            () => Task.FromResult(Output + Errors),
            said =>
            {
                var found = said.Contains(text, StringComparison.Ordinal);
                Assert.True(found || !HasExited, $"The process ended without saying '{text}': {said}");
                return found;
            }
        );

    public async Task SignalAsync(string signal) =>
        Assert.Equal(0, (await RunAsync(["sh", "-c", $"kill -{signal} {Id}"])).ExitCode);

    /// <summary>SIGKILL.</summary>
    public void Kill()
    {
        _process.Kill();
        _process.WaitForExit();
    }

    public void Dispose()
    {
        Kill();
        _process.Dispose();
    }

    private static void Append(StringBuilder text, string? line)
    {
        lock (text)
        {
            text.Append(line is null ? "" : $"{line}\n");
        }
    }

    private static string Read(StringBuilder text)
    {
        lock (text)
        {
            return text.ToString();
        }
    }
}
