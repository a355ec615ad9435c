using System.Net.ServerSentEvents;
using System.Text.Json.Nodes;
using Fleet.Storage.Monitoring;
using Fleet.Tests.Support;

namespace Fleet.Tests.Monitoring;

public class HistoryTests : SteppedSilo
{
    [Fact]
    public async Task An_action_is_recorded_with_who_before_and_after_and_found_by_chip_selector_and_time()
    {
        await Silo.SimulateAsync("s", 2, "max7472", "max7469");
        await Silo.PushAsync("480i-cvbs");
        Time.Advance(TimeSpan.FromHours(2));
        await Silo.With((await Silo.PostAsync("tokens", new { name = "night-shift", role = "operator" })).Text("token"))
            .PatchAsync("s-0000001", new { settings = new { cutoffCode = 9 } });

        var entry = Assert.Single(await Silo.AllAsync("events?chip=S-0000001&since=1h"));
        Assert.Equal(
            ["settings", "night-shift", "40", "9", "cutoffCode 40 → 9"],
            "kind actor before.desired.cutoffCode after.registers.frequency message".Split(' ').Select(entry.Text)
        );
        Assert.Equal(
            "s-0000002",
            Assert.Single(await Silo.AllAsync("events?selector=part=max7469&until=2026-03-01T13:00:00Z")).Text("chip")
        );
    }

    [Fact]
    public async Task A_stream_resumes_after_its_last_event_and_then_goes_on_live()
    {
        await Silo.SimulateAsync("s", 1500, "max7469");
        var lastSeen = (await Silo.GetAsync("events?limit=1")).Items()[0].Text("id");
        await Silo.PushAsync("480i-cvbs");
        using var response = await Silo.OpenAsync(
            "GET",
            "events/stream?selector=set=s",
            null,
            ("Last-Event-ID", lastSeen)
        );
        await Silo.PatchAsync("s-0000007", new { labels = new { note = "two\n\nlines" } });

        var items = await SseParser
            .Create(await response.Content.ReadAsStreamAsync())
            .EnumerateAsync()
            .Take(1501)
            .ToListAsync()
            .AsTask()
            .WaitAsync(Wait.Limit);
        Assert.Equal(1501, items.DistinctBy(item => item.EventId).Count());
        Assert.Equal("two\n\nlines", JsonNode.Parse(items[^1].Data).Text("after.labels.note"));
    }

    [Fact]
    public async Task Retention_takes_the_old_events_and_a_reader_from_before_is_told_of_the_gap()
    {
        await Silo.SimulateAsync("s", 10, "max7469");
        await Silo.PushAsync("480i-cvbs");
        var old = (await Silo.GetAsync("events")).Number("total");
        Time.Advance(TimeSpan.FromDays(31));
        await Silo.PatchAsync("s-0000001", new { labels = new { a = "b" } });
        await Silo.Get<EventStore>().TrimAsync(Time.GetUtcNow(), TimeSpan.FromDays(30));

        Assert.Equal("labels", Assert.Single(await Silo.AllAsync("events")).Text("kind"));
        using var response = await Silo.OpenAsync("GET", "events/stream", null, ("Last-Event-ID", "1"));
        var gap = await SseParser.Create(await response.Content.ReadAsStreamAsync()).EnumerateAsync().FirstAsync();
        Assert.Equal(("gap", old - 1), (gap.EventType, JsonNode.Parse(gap.Data).Number("missed")));
    }
}
