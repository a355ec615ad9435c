using Fleet.Programs;
using Fleet.Silo;
using Microsoft.Extensions.DependencyInjection;

namespace Fleet.Tests.Support;

/// <summary>The real silo in the test's process, on free loopback ports.</summary>
internal sealed class TestSilo : Api, IAsyncDisposable
{
    public const string AdminToken = "test-admin-token";

    private readonly TimeProvider _time;
    private SiloHost? _host;

    // The tests run without the server GC, and Orleans would say so at every start.
    static TestSilo() => Environment.SetEnvironmentVariable("Logging__LogLevel__Orleans.Runtime.Silo", "Error");

    private TestSilo(TimeProvider time)
        : base($"http://127.0.0.1:{FreePort.Next()}", AdminToken)
    {
        _time = time;
        Settings = new SiloSettings
        {
            Data = Folder["silo"],
            Urls = Url,
            AgentUrls = $"http://127.0.0.1:{FreePort.Next()}",
            SiloPort = FreePort.Next(),
            GatewayPort = FreePort.Next(),
            AdminToken = AdminToken,
        };
    }

    public ScratchFolder Folder { get; } = new();

    public SiloSettings Settings { get; private set; }

    public static async Task<TestSilo> StartAsync(
        TimeProvider? time = null,
        Func<SiloSettings, SiloSettings>? configure = null
    )
    {
        var silo = new TestSilo(time ?? TimeProvider.System);
        silo.Settings = configure?.Invoke(silo.Settings) ?? silo.Settings;
        await silo.RestartAsync();
        return silo;
    }

    public T Get<T>()
        where T : notnull => _host!.Services.GetRequiredService<T>();

    public async Task StopAsync()
    {
        await (_host?.DisposeAsync() ?? ValueTask.CompletedTask);
        _host = null;
    }

    public async Task RestartAsync()
    {
        await StopAsync();
        _host = await SiloHost.StartAsync(Settings, _time);
    }

    public async ValueTask DisposeAsync()
    {
        await StopAsync();
        Folder.Dispose();
    }
}

/// <summary>One silo for the tests of a class. Each test keeps to chips of its own prefix.</summary>
public sealed class SharedSilo : IAsyncLifetime
{
    internal TestSilo Silo { get; private set; } = null!;

    public async ValueTask InitializeAsync() => Silo = await TestSilo.StartAsync();

    public ValueTask DisposeAsync() => Silo.DisposeAsync();
}
