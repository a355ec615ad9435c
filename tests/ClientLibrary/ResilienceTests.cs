using System.Net;
using Fleet.Client;
using Fleet.Tests.Support;
using Microsoft.Extensions.Time.Testing;

namespace Fleet.Tests.ClientLibrary;

public sealed class ResilienceTests
{
    private static readonly RolloutRequest Push = new() { Preset = "480i-cvbs", Selector = "" };

    [Fact]
    public async Task A_push_is_sent_again_under_one_key_and_the_next_push_gets_another()
    {
        using var silo = new ScriptedSilo(number =>
            number switch
            {
                1 => throw new HttpRequestException(HttpRequestError.ResponseEnded),
                2 => ScriptedSilo.Json("{}", HttpStatusCode.ServiceUnavailable),
                _ => ScriptedSilo.Json("""{ "id": "7" }"""),
            }
        );
        var fleet = silo.Connect();

        Assert.Equal("7", (await fleet.Rollouts.StartAsync(Push)).Id);
        await fleet.Rollouts.StartAsync(Push);

        var keys = silo.Requests.CountBy(request => request.Key!);
        Assert.Equal([3, 1], keys.Select(key => key.Value));
    }

    [Theory]
    [InlineData(HttpStatusCode.ServiceUnavailable, 1)]
    [InlineData(HttpStatusCode.Conflict, 1)]
    [InlineData(HttpStatusCode.TooManyRequests, 5)]
    public async Task A_change_without_a_key_is_sent_again_only_where_it_was_not_taken(HttpStatusCode status, int tries)
    {
        using var silo = new ScriptedSilo(_ => ScriptedSilo.Json("""{ "detail": "why" }""", status));

        var problem = await Assert.ThrowsAsync<FleetException>(() => silo.Connect().Agents.ReplaceTokenAsync("rack"));

        Assert.Equal((status, "why", tries), (problem.Status, problem.Detail, silo.Requests.Count));
    }

    [Fact]
    public async Task Fields_and_words_of_a_newer_silo_arrive_whole()
    {
        using var silo = new ScriptedSilo(_ =>
            ScriptedSilo.Json(
                """{ "items": [{ "id": "a", "sync": "napping", "desired": { "gain": 1.5 }, "mood": [1] }], "hint": 2 }"""
            )
        );

        var chip = await silo.Connect().Chips.ListAsync().SingleAsync();

        Assert.Equal(
            ("napping", "1.5", "[1]"),
            (chip.Sync.Word, chip.Desired["gain"].Text, chip.Json.GetProperty("mood").GetRawText())
        );
    }

    [Fact]
    public async Task An_answer_that_is_not_a_silos_is_a_problem_too()
    {
        using var silo = new ScriptedSilo(_ => ScriptedSilo.Json("<html>"));

        var problem = await Assert.ThrowsAsync<FleetException>(() => silo.Connect().Chips.GetAsync("a"));

        Assert.Contains("does not answer like a Fleet silo", problem.Detail, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_name_stays_one_segment_of_the_path()
    {
        using var silo = new ScriptedSilo(_ => ScriptedSilo.Json("{}"));

        await silo.Connect().Chips.DeleteAsync("../simulations?selector=");
        await Assert.ThrowsAsync<FleetException>(() => silo.Connect().Chips.DeleteAsync(".."));

        Assert.Equal(
            "/prefix/api/v1/chips/..%2Fsimulations%3Fselector%3D",
            Assert.Single(silo.Requests).Url.PathAndQuery
        );
    }

    [Fact]
    public async Task A_stream_resumes_after_its_last_whole_event_and_tells_of_a_gap()
    {
        var time = new FakeTimeProvider();
        using var silo = new ScriptedSilo(number =>
            number switch
            {
                1 => ScriptedSilo.Json("""{ "items": [{ "id": "4" }] }"""),
                2 => ScriptedSilo.Events("data: {\"id\":\"5\"}\n\nevent: novel\ndata: ?\n\ndata: {\"id\":\"6"),
                3 => throw new HttpRequestException(HttpRequestError.ConnectionError),
                _ => ScriptedSilo.Events("event: gap\ndata: {\"missed\":3}\n\ndata: {\"id\":\"9\"}\n\n"),
            }
        );
        var missed = new List<long>();

        var reading = silo.Connect(time).Events.WatchAsync(onGap: missed.Add).Take(2).ToListAsync().AsTask();
        await Wait.UntilAsync(() =>
        {
            time.Advance(TimeSpan.FromSeconds(1));
            return reading.IsCompleted;
        });

        Assert.Equal(["5", "9"], (await reading).Select(happened => happened.Id));
        Assert.Equal([3], missed);
        Assert.Equal(["?after=4", "?after=5", "?after=5"], silo.Requests.Skip(1).Select(request => request.Url.Query));
    }
}
