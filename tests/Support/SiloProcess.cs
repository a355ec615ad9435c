using Fleet.Programs;

namespace Fleet.Tests.Support;

/// <summary>
/// <c>fleet-silo</c> as a process of its own, which a test can kill and start again on the same ports.
/// </summary>
internal sealed class SiloProcess(string data, params string[] flags)
    : Api($"http://127.0.0.1:{FreePort.Next()}", TestSilo.AdminToken),
        IDisposable
{
    private readonly string[] _ports = ["--silo-port", $"{FreePort.Next()}", "--gateway-port", $"{FreePort.Next()}"];
    private ChildProcess? _process;

    public string AgentUrl { get; } = $"http://127.0.0.1:{FreePort.Next()}";

    public ChildProcess Process => _process ?? throw new InvalidOperationException("The silo has not been started.");

    /// <summary>A command that ends by running the silo in its own place.</summary>
    public string[] Wrapper { get; init; } = [];

    public string[] Command =>
        [
            .. Wrapper,
            .. ChildProcess.Fleet(
                "fleet-silo",
                ["--data", data, "--urls", Url, "--agent-urls", AgentUrl, .. _ports, .. flags]
            ),
        ];

    public int SiloPort => int.Parse(_ports[1], System.Globalization.CultureInfo.InvariantCulture);

    public async Task StartAsync(params (string Name, string? Value)[] environment)
    {
        _process?.Dispose();
        _process = new ChildProcess(Command, [("FLEET_ADMIN_TOKEN", Token), .. environment]);
        await _process.SaysAsync("Fleet is serving");
    }

    public void Dispose() => _process?.Dispose();
}

internal static class CliExtensions
{
    public static Task<(int ExitCode, string Output, string Errors)> CliAsync(
        this Api api,
        params string[] arguments
    ) =>
        ChildProcess.RunAsync(
            ChildProcess.Fleet("fleet", arguments),
            ("FLEET_SERVER", api.Url),
            ("FLEET_TOKEN", api.Token)
        );

    /// <summary>Runs a command that must succeed, and returns what it printed.</summary>
    public static async Task<string> CliOutputAsync(this Api api, params string[] arguments)
    {
        var (exitCode, output, errors) = await api.CliAsync(arguments);
        Assert.True(exitCode == 0, $"fleet {string.Join(' ', arguments)} exited {exitCode}: {errors}{output}");
        return output;
    }
}
