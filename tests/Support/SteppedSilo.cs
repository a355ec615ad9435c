using System.Text.Json.Nodes;
using Microsoft.Extensions.Time.Testing;

namespace Fleet.Tests.Support;

/// <summary>
/// A base for tests that each have a silo of their own, on a clock that stands still until it is stepped.
/// </summary>
public abstract class SteppedSilo : IAsyncLifetime
{
    private protected FakeTimeProvider Time { get; } = new(new DateTimeOffset(2026, 3, 1, 12, 0, 0, TimeSpan.Zero));

    private protected TestSilo Silo { get; private set; } = null!;

    public async ValueTask InitializeAsync() => Silo = await TestSilo.StartAsync(Time);

    public async ValueTask DisposeAsync()
    {
        await Silo.DisposeAsync();
        GC.SuppressFinalize(this);
    }

    /// <summary>Steps the clock between looks, for what waits on settling times and holds.</summary>
    private protected Task<JsonNode> StepUntilAsync(
        string path,
        Func<JsonNode, bool> isReady,
        double stepMilliseconds = 50
    ) =>
        Wait.ForAsync(
            () =>
            {
                Time.Advance(TimeSpan.FromMilliseconds(stepMilliseconds));
                return Silo.GetAsync(path);
            },
            isReady
        );

    private protected Task<JsonNode> FinishAsync(string id) =>
        StepUntilAsync($"rollouts/{id}", rollout => rollout.Text("state") is not ("running" or "rolling-back"));

    private protected async Task<JsonNode> RunAsync(object request) =>
        await FinishAsync(await Silo.StartAsync(request));

    private protected Task<JsonNode> RunAsync(string preset, string selector = "") =>
        RunAsync(new { preset, selector });
}
