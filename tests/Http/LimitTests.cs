using Fleet.Tests.Support;

namespace Fleet.Tests.Http;

/// <summary>The figures are those of docs/limits.md.</summary>
public sealed class LimitTests(SharedSilo shared) : IClassFixture<SharedSilo>
{
    private TestSilo Silo => shared.Silo;

    [Theory]
    [InlineData("rollouts", 1)]
    [InlineData("presets", 1)]
    [InlineData("chips/any/render", 32)]
    [InlineData("labels/import", 64)]
    public async Task A_body_past_its_limit_is_refused_unread(string path, int mebibytes) =>
        Assert.Contains(
            $"{mebibytes} MiB",
            await Silo.RefusalAsync(413, "POST", path, new byte[(mebibytes << 20) + 1]),
            StringComparison.Ordinal
        );

    [Theory]
    [InlineData("rollouts")]
    [InlineData("presets")]
    public async Task Deep_nesting_is_refused(string path) =>
        Assert.Contains(
            "32",
            await Silo.RefusalAsync(400, "POST", path, new string('[', 200_000) + new string(']', 200_000)),
            StringComparison.Ordinal
        );

    [Fact]
    public async Task Aliases_that_multiply_are_refused()
    {
        var levels = Enumerable
            .Range(1, 12)
            .Select(level => $"a{level}: &a{level} [{string.Join(", ", Enumerable.Repeat($"*a{level - 1}", 9))}]\n");
        Assert.Contains(
            "alias",
            await Silo.RefusalAsync(400, "POST", "presets", $"a0: &a0 x\n{string.Concat(levels)}"),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public async Task Selectors_labels_and_simulations_stop_at_their_limits()
    {
        static object Labels(int count) =>
            new { labels = Enumerable.Range(1, count).ToDictionary(number => $"key{number}", _ => "x") };
        await Silo.SimulateAsync("limit", 1);
        await Silo.PatchAsync("limit-0000001", Labels(63));
        Assert.Contains(
            "64",
            await Silo.RefusalAsync(400, "PATCH", "chips/limit-0000001", Labels(64)),
            StringComparison.Ordinal
        );
        Assert.Equal(1, await Silo.CountAsync($"id in (limit-0000001,{string.Join(',', Enumerable.Range(1, 1999))})"));
        Assert.Matches("16,?384", await Silo.RefusalAsync(400, "GET", $"chips?selector={new string('a', 16_385)}"));
        Assert.Matches("1,?000,?000", await Silo.RefusalAsync(400, "POST", "simulations", new { count = 1_000_001 }));
    }

    [Fact]
    public async Task A_node_serves_256_streams_and_a_closed_one_makes_room()
    {
        var streams = await Task.WhenAll(Enumerable.Range(0, 256).Select(_ => Silo.OpenAsync("GET", "events/stream")));
        Assert.All(streams, stream => Assert.True(stream.IsSuccessStatusCode));
        Assert.Contains("256", await Silo.RefusalAsync(429, "GET", "events/stream"), StringComparison.Ordinal);
        foreach (var stream in streams)
        {
            stream.Dispose();
        }

        await Wait.ForAsync(
            () => Silo.StatusAsync("GET", "events/stream"),
            status => status == System.Net.HttpStatusCode.OK
        );
    }
}
