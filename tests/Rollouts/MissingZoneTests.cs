using Fleet.Storage.Sqlite;
using Fleet.Tests.Support;

namespace Fleet.Tests.Rollouts;

public class MissingZoneTests : SteppedSilo
{
    [Fact]
    public async Task A_stored_window_in_a_zone_that_the_host_lacks_holds_its_own_assignment_and_nothing_else()
    {
        await Silo.SimulateAsync("s", 2, "max7472");
        await Silo.SendAsync("PUT", "assignments/night", InZone("0 2 * * *", "Europe/Oslo"));
        await Silo.UntilAsync("assignments/night", assignment => assignment.Text("rollout") == "1");
        await Silo.StopAsync();
        using (var engine = new SqliteEngine(Path.Combine(Silo.Settings.Data, SqliteEngine.FileName)))
        {
            using var session = engine.Open();
            session.Execute("UPDATE assignments SET pacing = REPLACE(pacing, 'Europe/Oslo', 'Lost/Zone')");
            session.Execute("UPDATE rollouts SET pacing = REPLACE(pacing, 'Europe/Oslo', 'Lost/Zone')");
        }

        // Two in the morning in UTC, which must not stand in for the zone.
        Time.Advance(TimeSpan.FromHours(14));
        await Silo.RestartAsync();

        var held = Assert.Single(await Silo.AllAsync("assignments"));
        Assert.Contains("'Lost/Zone' is unknown on this host", held.Text("held"), StringComparison.Ordinal);
        await Silo.UntilAsync("rollouts/1", rollout => rollout.Text("reason") == held.Text("held"));
        await Silo.PatchAsync("s-0000001", new { labels = new { room = "lab" } });
        Assert.Equal(0, await Silo.CountAsync("preset=480i-cvbs"));
        await Silo.RefusalAsync(400, "PUT", "assignments/night", InZone("0 2 * * *", "Lost/Zone"));

        await Silo.SendAsync("PUT", "assignments/night", InZone("0 3 * * *", "Europe/Oslo"));
        await Silo.UntilCountAsync("preset=480i-cvbs", 2);
    }

    private static object InZone(string cron, string timeZone) =>
        new
        {
            selector = "",
            preset = "480i-cvbs",
            window = new
            {
                cron,
                duration = "1h",
                timeZone,
            },
        };
}
