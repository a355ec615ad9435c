using System.Net;
using System.Text;
using Fleet.Tests.Support;
using Microsoft.Extensions.Time.Testing;

namespace Fleet.Tests.Access;

public sealed class TokenTests
{
    [Fact]
    public async Task A_limited_token_neither_sees_nor_changes_other_chips_and_cannot_widen_itself()
    {
        await using var silo = await TestSilo.StartAsync();
        await silo.SimulateAsync("mine", 2, "max9507");
        await silo.SimulateAsync("theirs", 3, "max9507");
        await silo.PatchAsync("theirs-0000001", new { labels = new { secret = "theirs" } });
        var everyone = (await silo.PushAsync("480i-cvbs")).Text("id");
        var others = (await silo.PushAsync("576i-cvbs", "set=theirs")).Text("id");
        var technician = silo.With(
            (
                await silo.PostAsync(
                    "tokens",
                    new
                    {
                        name = "tech",
                        role = "operator",
                        selector = "set=mine",
                    }
                )
            ).Text("token")
        );
        using var response = await technician.OpenAsync("GET", "events/stream");
        using var stream = new StreamReader(await response.Content.ReadAsStreamAsync());
        await silo.FaultAsync("unplug", "");
        var alarms = await silo.UntilAsync("alarms?state=active", list => list.Number("total") == 5);
        await silo.PostAsync("silences", new { selector = "set=theirs", duration = "1h" });
        var before = (await silo.GetAsync("chips?selector=set=theirs")).ToJsonString();

        string[] reads =
        [
            "chips",
            "chips?selector=set=theirs",
            "summary",
            "alarms",
            "silences",
            "events",
            "events?chip=theirs-0000001",
            "labels/export",
            "rollouts",
            $"rollouts/{others}",
            $"rollouts/{everyone}/chips",
            $"rollouts/{others}/chips",
            $"rollouts/{others}/reasons",
            "assignments",
            "agents",
            "/metrics",
        ];
        foreach (var read in reads)
        {
            using var answer = await technician.OpenAsync("GET", read);
            Assert.DoesNotContain("theirs", await answer.Content.ReadAsStringAsync(), StringComparison.Ordinal);
        }

        Assert.Equal(2, await technician.CountAsync(""));
        Assert.Equal(
            2,
            (await technician.PostAsync("rollouts/plan", new { preset = "480i-cvbs", selector = "" })).Number("total")
        );
        (string Method, string Path, object? Body)[] refused =
        [
            ("GET", "chips/theirs-0000001", null),
            ("GET", "chips/theirs-0000001/response?mhz=1", null),
            ("POST", "chips/theirs-0000001/render?pattern=card", null),
            ("PATCH", "chips/theirs-0000001", new { labels = new { set = "mine" } }),
            ("DELETE", "chips/theirs-0000001", null),
            ("POST", "labels/import", "id,set\ntheirs-0000001,mine"),
            ("PATCH", "chips/mine-0000001", new { labels = new { set = "theirs" } }),
            ("POST", "labels", new { selector = "", labels = new { set = "theirs" } }),
            ("POST", $"rollouts/{everyone}/rollback", null),
            ("POST", $"alarms/{alarms.Items().First(alarm => alarm.Text("chip")[0] == 't').Text("id")}/ack", null),
            ("PUT", "assignments/all", new { selector = "", preset = "480i-cvbs" }),
            ("PUT", "presets/p", new { format = "480i", signal = "cvbs" }),
            ("POST", "simulations", new { count = 1 }),
            ("POST", "tokens", new { name = "more", role = "admin" }),
            ("GET", "/metrics", null),
        ];
        foreach (var (method, path, body) in refused)
        {
            Assert.True(
                (int)await technician.StatusAsync(method, path, body) is 400 or 403 or 404,
                $"{method} {path} was not refused."
            );
        }

        await technician.FaultAsync("plug", "");
        Assert.Equal("succeeded: succeeded 2", (await technician.PushAsync("480i-cvbs")).Tally());
        Assert.Equal(before, (await silo.GetAsync("chips?selector=set=theirs")).ToJsonString());

        var heard = new StringBuilder();
        while (!heard.ToString().Contains("plug\"", StringComparison.Ordinal))
        {
            heard.Append(await stream.ReadLineAsync().WaitAsync(Wait.Limit) ?? throw new EndOfStreamException());
        }

        await silo.SendAsync("DELETE", "tokens/tech");
        Assert.DoesNotContain(
            "theirs",
            heard + await stream.ReadToEndAsync().WaitAsync(Wait.Limit),
            StringComparison.Ordinal
        );
        await technician.RefusalAsync(401, "GET", "chips");
    }

    [Fact]
    public async Task A_token_expires_is_stored_only_as_a_hash_and_guessing_is_slowed()
    {
        var time = new FakeTimeProvider(DateTimeOffset.UtcNow);
        await using var silo = await TestSilo.StartAsync(time);
        var guest = silo.With(
            (
                await silo.PostAsync(
                    "tokens",
                    new
                    {
                        name = "guest",
                        role = "viewer",
                        expiresIn = "1h",
                    }
                )
            ).Text("token")
        );
        time.Advance(TimeSpan.FromMinutes(59));
        Assert.Equal("guest", (await guest.GetAsync("whoami")).Text("name"));
        time.Advance(TimeSpan.FromMinutes(1));
        await guest.RefusalAsync(401, "GET", "whoami");

        var guesses = 0;
        await Wait.ForAsync(
            () => silo.With($"guess-{guesses++}").StatusAsync("GET", "whoami"),
            status => status == HttpStatusCode.TooManyRequests
        );
        Assert.InRange(guesses, 60, 121);
        Assert.Equal("admin", (await silo.GetAsync("whoami")).Text("name"));

        await silo.StopAsync();
        var stored = string.Concat(
            Directory.GetFiles(silo.Settings.Data).Select(file => File.ReadAllText(file, Encoding.Latin1))
        );
        Assert.Contains("guest", stored, StringComparison.Ordinal);
        Assert.All([guest.Token!, silo.Token!], secret =>
            Assert.DoesNotContain(secret, stored, StringComparison.Ordinal)
        );
    }
}
