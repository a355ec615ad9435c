using System.Diagnostics;
using System.Text;
using Fleet.Abstractions;
using Fleet.Abstractions.Access;
using Fleet.Abstractions.Rollouts;
using Fleet.Dashboard.Application.Chips;
using Fleet.Dashboard.Application.Rollouts;
using Fleet.Input;
using Fleet.Programs;
using Fleet.Silo;
using Microsoft.Extensions.DependencyInjection;

namespace Fleet.Benchmarks;

/// <summary>The real silo in this process, on a scratch folder.</summary>
internal sealed class BenchSilo(SiloSettings settings) : IAsyncDisposable
{
    /// <summary>
    /// Differs from 480i-cvbs on every part, so that pushing the two in turn writes to every chip every time.
    /// </summary>
    private const string OtherPreset = """
        name: other
        format: 576i
        signal: cvbs
        settings:
          max7469: { cutoffCode: 60 }
          max7470: { cutoffCode: 60 }
          max7472: { cutoffCode: 60 }
          max7473: { cutoffCode: 60 }
          max9507: { filter: bypass }
          max9247: { preemphasis: on }
          max7428: { filter1: bypass }
          max7430: { filter1: bypass }
          max7432: { filter1: bypass }
        """;

    private const string FirstPreset =
        "{ name: first, format: 480i, signal: cvbs, settings: { max9247: { preemphasis: off } } }";

    private SiloHost _host = null!;
    private int _pushes;

    public SiloSettings Settings => settings;

    public HttpClient Http { get; } =
        new(new SocketsHttpHandler { UseProxy = false })
        {
            BaseAddress = new Uri($"{settings.Urls}/api/v1/"),
            DefaultRequestHeaders = { Authorization = new("Bearer", settings.AdminToken) },
        };

    public static async Task<BenchSilo> StartAsync(SiloSettings settings)
    {
        var silo = new BenchSilo(
            settings with
            {
                Data = Directory.CreateTempSubdirectory("fleet-bench-").FullName,
                Urls = $"http://127.0.0.1:{FreePort.Next()}",
                AgentUrls = $"http://127.0.0.1:{FreePort.Next()}",
                SiloPort = FreePort.Next(),
                GatewayPort = FreePort.Next(),
                AdminToken = Secrets.New(),
            }
        );
        silo._host = await SiloHost.StartAsync(silo.Settings, TimeProvider.System);
        await silo.Get<PresetService>().PutAsync(Caller.Silo, null, Encoding.UTF8.GetBytes(FirstPreset));
        await silo.Get<PresetService>().PutAsync(Caller.Silo, null, Encoding.UTF8.GetBytes(OtherPreset));
        return silo;
    }

    public static async Task<double> RateAsync(int count, Func<Task> work)
    {
        var clock = Stopwatch.StartNew();
        await work();
        return count / clock.Elapsed.TotalSeconds;
    }

    public static double Median(IEnumerable<double> values)
    {
        var sorted = values.Order().ToList();
        return sorted[sorted.Count / 2];
    }

    /// <summary>The median time, after as many runs again to warm up.</summary>
    public static async Task<double> MillisecondsAsync(int runs, Func<Task> work)
    {
        var times = new List<double>();
        while (times.Count < 2 * runs)
        {
            times.Add(1000 / await RateAsync(1, work));
        }

        return Median(times[runs..]);
    }

    public T Get<T>()
        where T : notnull => _host.Services.GetRequiredService<T>();

    public async Task<long> TotalAsync(string path) =>
        (long)System.Text.Json.Nodes.JsonNode.Parse(await Http.GetStringAsync(path))!["total"]!;

    public async Task RestartAsync()
    {
        await _host.DisposeAsync();
        _host = await SiloHost.StartAsync(settings, TimeProvider.System);
    }

    public Task<double> CreateAsync(int chips) =>
        RateAsync(chips, () =>
            Get<SimulationService>().AddAsync(Caller.Silo, Document.Of(new SimulationRequest(chips)))
        );

    public Task<double> CallEmptyGrainsAsync(int count)
    {
        var grains = Get<IGrainFactory>();
        var ids = Enumerable.Range(1, count).Select(number => SimulationService.IdOf("sim", number)).ToList();
        return RateAsync(count, () => FanOut.ForEachAsync(ids, id => grains.GetGrain<IEmptyGrain>(id).Call()));
    }

    /// <summary>
    /// Times a push from the request to its ending, and checks that every chip was read back and committed.
    /// </summary>
    public async Task<double> PushAsync(int chips)
    {
        var rollouts = Get<RolloutService>();
        var preset = _pushes++ % 2 == 0 ? "first" : "other";
        RolloutView rollout = null!;
        var rate = await RateAsync(chips, async () =>
        {
            for (
                rollout = await rollouts.StartAsync(Caller.Silo, Document.Of(new RolloutRequest(preset, "")));
                rollout.State == RolloutState.Running;

            )
            {
                await Task.Delay(20);
                rollout = await rollouts.GetAsync(Caller.Silo, rollout.Id);
            }
        });
        var holding = (await Get<ChipService>().SummariseAsync(Caller.Silo, $"preset={preset},sync=in-sync")).Total;
        if (rollout.Counts.Succeeded != chips || holding != chips)
        {
            throw new InvalidOperationException($"Only {holding} chips hold the preset: {rollout.Counts}");
        }

        return rate;
    }

    public async ValueTask DisposeAsync()
    {
        Http.Dispose();
        await _host.DisposeAsync();
        Directory.Delete(settings.Data, recursive: true);
    }
}
