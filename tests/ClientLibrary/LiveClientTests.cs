using System.Net;
using Fleet.Client;
using Fleet.Tests.Support;
using Microsoft.Extensions.DependencyInjection;

namespace Fleet.Tests.ClientLibrary;

public sealed class LiveClientTests(SharedSilo shared) : IClassFixture<SharedSilo>, IDisposable
{
    private readonly FleetClient _fleet = new(shared.Silo.Url, TestSilo.AdminToken);

    public void Dispose() => _fleet.Dispose();

    [Fact]
    public async Task A_preset_is_made_pushed_and_followed_and_its_chips_are_listed_across_pages()
    {
        await shared.Silo.SimulateAsync("many", 2100, "max7472");
        var settings = new Dictionary<string, IReadOnlyDictionary<string, SettingValue>>
        {
            ["max7472"] = new Dictionary<string, SettingValue> { ["cutoffCode"] = 220, ["input"] = "b" },
        };
        await _fleet.Presets.SetAsync(
            new Preset
            {
                Name = "own",
                Format = "720p60",
                Signal = "ypbpr",
                Settings = settings,
            }
        );

        var started = await _fleet.Rollouts.StartAsync(
            new()
            {
                Preset = "own",
                Selector = "set=many",
                Timeout = TimeSpan.FromMinutes(2),
            }
        );
        var ended = await _fleet.Rollouts.WaitAsync(started.Id);

        Assert.Equal((RolloutState.Succeeded, TimeSpan.FromMinutes(2)), (ended.State, ended.Timeout.ToTimeSpan()));
        Assert.Equal(
            2100,
            await _fleet.Chips.ListAsync("set=many").CountAsync(chip => chip.Reported["cutoffCode"].Number == 220)
        );
        var stretch = await _fleet.Chips.ListAsync("set=many").GetPageAsync(1500);
        Assert.Equal(
            (1500, 2100, "many-0001500"),
            (stretch.Json.GetProperty("items").GetArrayLength(), stretch.Total, stretch.Next)
        );
    }

    [Fact]
    public async Task A_null_in_a_patch_removes_the_label()
    {
        await shared.Silo.SimulateAsync("patch", 1);

        var chip = await _fleet.Chips.PatchAsync(
            "patch-0000001",
            new ChipPatch
            {
                Labels = new Dictionary<string, string?> { ["set"] = null, ["Room"] = "lab" },
            }
        );

        Assert.Equal([new("Room", "lab")], chip.Labels);
    }

    [Fact]
    public async Task An_injected_client_reports_a_refusal_with_its_status_and_detail()
    {
        var services = new ServiceCollection();
        services.AddFleetClient(options =>
        {
            options.Server = new Uri(shared.Silo.Url);
            options.Token = TestSilo.AdminToken;
        });
        await using var provider = services.BuildServiceProvider();

        var problem = await Assert.ThrowsAsync<FleetException>(() =>
            provider.GetRequiredService<FleetClient>().Chips.GetAsync("nobody")
        );

        Assert.Equal((HttpStatusCode.NotFound, "there is no chip 'nobody'."), (problem.Status, problem.Detail));
    }

    [Fact]
    public async Task Cancelling_ends_a_watch_that_has_nothing_to_say()
    {
        using var cancellation = new CancellationTokenSource();
        await using var changes = _fleet.Chips.WatchSummaryAsync("set=none", cancellation.Token).GetAsyncEnumerator();
        Assert.True(await changes.MoveNextAsync());

        var next = changes.MoveNextAsync().AsTask();
        await cancellation.CancelAsync();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => next.WaitAsync(Wait.Limit));
    }
}
