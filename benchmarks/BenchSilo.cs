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
internal sealed class BenchSilo(SiloHost host, DirectoryInfo folder) : IAsyncDisposable
{
    /// <summary>Differs from 480i-cvbs on every part, so that pushing the two in turn writes to every chip every time.</summary>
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

    private const string FirstPreset = "{ name: first, format: 480i, signal: cvbs, settings: { max9247: { preemphasis: off } } }";

    private int _pushes;

    public static async Task<BenchSilo> StartAsync(SiloSettings settings)
    {
        var folder = Directory.CreateTempSubdirectory("fleet-bench-");
        var onFreePorts = settings with { Data = folder.FullName, Urls = "http://127.0.0.1:0", AgentUrls = "http://127.0.0.1:0", SiloPort = FreePort.Next(), GatewayPort = FreePort.Next() };
        var silo = new BenchSilo(await SiloHost.StartAsync(onFreePorts, TimeProvider.System), folder);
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

    public static double Median(IEnumerable<double> values) => values.Order().ToList() is var sorted ? sorted[sorted.Count / 2] : 0;

    public T Get<T>() where T : notnull => host.Services.GetRequiredService<T>();

    public Task<double> CreateAsync(int chips) => RateAsync(chips, () => Get<SimulationService>().AddAsync(Caller.Silo, Document.Of(new SimulationRequest(chips))));

    public Task<double> CallEmptyGrainsAsync(int count)
    {
        var (grains, ids) = (Get<IGrainFactory>(), Enumerable.Range(1, count).Select(number => SimulationService.IdOf("sim", number)).ToList());
        return RateAsync(count, () => FanOut.ForEachAsync(ids, id => grains.GetGrain<IEmptyGrain>(id).Call()));
    }

    /// <summary>Times a push from the request to its ending, and checks that every chip was read back and committed.</summary>
    public async Task<double> PushAsync(int chips)
    {
        var (rollouts, preset) = (Get<RolloutService>(), _pushes++ % 2 == 0 ? "first" : "other");
        RolloutView rollout = null!;
        var rate = await RateAsync(chips, async () =>
        {
            for (rollout = await rollouts.StartAsync(Caller.Silo, Document.Of(new RolloutRequest(preset, ""))); rollout.State == RolloutState.Running;)
            {
                await Task.Delay(20);
                rollout = await rollouts.GetAsync(Caller.Silo, rollout.Id);
            }
        });
        var holding = (await Get<ChipService>().SummariseAsync(Caller.Silo, $"preset={preset},sync=in-sync")).Total;
        return rollout.Counts.Succeeded == chips && holding == chips ? rate : throw new InvalidOperationException($"Only {holding} chips hold the preset: {rollout.Counts}");
    }

    public async ValueTask DisposeAsync()
    {
        await host.DisposeAsync();
        folder.Delete(recursive: true);
    }
}
