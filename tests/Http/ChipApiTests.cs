using System.Net;
using Fleet.Tests.Support;

namespace Fleet.Tests.Http;

public class ChipApiTests(SharedSilo shared) : IClassFixture<SharedSilo>
{
    private readonly TestSilo _silo = shared.Silo;

    [Fact]
    public async Task A_new_chip_is_unmanaged_and_shows_its_power_on_registers()
    {
        await _silo.SimulateAsync("new", 9);
        var chip = await _silo.GetAsync("chips/NEW-0000003");
        Assert.Equal(
            [
                "new-0000003",
                "max7472",
                "",
                "true",
                "online",
                "unmanaged",
                "",
                "{}",
                "a",
                """{"status":3,"frequency":255,"channel":0}""",
            ],
            "id part agent simulated connection sync load desired reported.input registers".Split(' ').Select(chip.Text)
        );
        Assert.Equal("""{"unlocked":1}""", (await _silo.GetAsync("summary?selector=set=new")).Text("lock"));
    }

    [Fact]
    public async Task Simulating_again_adds_only_what_is_missing_and_pages_cover_every_chip_once()
    {
        await _silo.SimulateAsync("page", 3, "max9507");
        Assert.Equal(
            2,
            (
                await _silo.PostAsync(
                    "simulations",
                    new
                    {
                        prefix = "page",
                        count = 5,
                        labels = new { set = "page" },
                    }
                )
            ).Number("created")
        );
        var first = await _silo.GetAsync("chips?selector=set=page&limit=3");
        var second = await _silo.GetAsync($"chips?selector=set=page&limit=3&after={first.Text("next")}");
        Assert.Equal((5, ""), (second.Number("total"), second.Text("next")));
        Assert.Equal(
            ["max9507", "max9507", "max9507", "max7473", "max9507"],
            first.Items().Concat(second.Items()).Select(chip => chip.Text("part"))
        );
    }

    [Fact]
    public async Task A_patch_sets_only_what_it_names_and_null_removes()
    {
        await _silo.SimulateAsync("patch", 1, "max7472");
        await _silo.PatchAsync(
            "patch-0000001",
            new { settings = new { input = "b", cutoffCode = 90 }, labels = new { note = "<b>007</b>" } }
        );
        var chip = await _silo.PatchAsync(
            "patch-0000001",
            """{"settings":{"cutoffCode":null},"labels":{"set":null}}"""
        );
        Assert.Equal(
            ["""{"input":"b"}""", "90", "in-sync", "<b>007</b>", "", "manual"],
            "desired reported.cutoffCode sync labels.note labels.set source.kind".Split(' ').Select(chip.Text)
        );
    }

    [Theory]
    [InlineData(
        """{"labels":{"a":"b"},"settings":{"cutoffCode":256}}""",
        "settings.cutoffCode: '256' is out of range: use 0 to 255."
    )]
    [InlineData("""{"settings":{"input":"b","mode":"auto"}}""", "unknown setting 'mode'")]
    [InlineData("""{"labels":{"part":"x"},"settings":{"input":"b"}}""", "built-in key")]
    [InlineData("""{"labels":{"a":5}}""", "labels.a: expected text")]
    [InlineData("""{"labels":{"a":"\ud800"}}""", "surrogate")]
    [InlineData("""{"label":{}}""", "Did you mean 'labels'?")]
    [InlineData("""{"labels":""", "malformed JSON")]
    [InlineData("[]", "expected an object")]
    public async Task A_bad_patch_is_explained_and_changes_nothing(string body, string cause)
    {
        await _silo.SimulateAsync("bad", 1, "max7472");
        var before = await _silo.GetAsync("chips/bad-0000001");
        Assert.Contains(
            cause,
            await _silo.RefusalAsync(400, "PATCH", "chips/bad-0000001", body),
            StringComparison.Ordinal
        );
        Assert.Equal(before.ToJsonString(), (await _silo.GetAsync("chips/bad-0000001")).ToJsonString());
    }

    [Theory]
    [InlineData(400, "GET", "chips?limit=1001", null, "use 1 to 1000")]
    [InlineData(400, "GET", "summary?selector=a%20b", null, "selector: at column 3")]
    [InlineData(404, "GET", "chips/nobody", null, "no chip 'nobody'")]
    [InlineData(404, "GET", "rollouts/abc", null, "no rollout 'abc'")]
    [InlineData(404, "GET", "nothing", null, "no route")]
    [InlineData(400, "POST", "simulations", """{"count":0}""", "use 1 to 1000000")]
    [InlineData(400, "POST", "simulations", """{"count":1,"parts":["max1"]}""", "parts[0]: unknown part")]
    [InlineData(400, "POST", "faults", """{"kind":"nack"}""", "'selector' is required")]
    [InlineData(400, "POST", "faults", """{"kind":"melt","selector":""}""", "power-cycle")]
    [InlineData(400, "POST", "rollouts", """{"preset":"480i-cvbs","selector":"set=none"}""", "matches no chip")]
    [InlineData(400, "POST", "rollouts", """{"preset":"480i-cbvs","selector":""}""", "Did you mean '480i-cvbs'?")]
    [InlineData(400, "POST", "rollouts", """{"preset":"480i-cvbs","selector":"","waves":["10%","5%"]}""", "cumulative")]
    [InlineData(400, "DELETE", "presets/480i-cvbs", null, "built-in")]
    [InlineData(400, "DELETE", "simulations", null, "'selector' is required")]
    public async Task Bad_input_is_a_problem_that_names_the_cause(
        int status,
        string method,
        string path,
        string? body,
        string cause
    ) => Assert.Contains(cause, await _silo.RefusalAsync(status, method, path, body), StringComparison.Ordinal);

    [Fact]
    public async Task Only_health_and_the_API_description_need_no_token()
    {
        await _silo.With(null).RefusalAsync(401, "GET", "chips");
        await _silo.With("wrong").RefusalAsync(401, "GET", "chips");
        Assert.Equal(HttpStatusCode.OK, await _silo.With(null).StatusAsync("GET", "/healthz"));
        Assert.NotNull(
            (await _silo.With(null).GetAsync("/openapi/v1.json"))["paths"]!["/api/v1/rollouts"]!["post"]!["requestBody"]
        );
    }

    [Fact]
    public async Task Unplugging_changes_load_and_lock_and_a_power_cycle_is_repaired()
    {
        await _silo.SimulateAsync("fault", 9);
        await _silo.PushAsync("480i-cvbs", "set=fault");
        await _silo.FaultAsync("unplug", "set=fault");
        await _silo.ChipAsync("fault-0000005", "load", "absent");
        await _silo.ChipAsync("fault-0000006", "lock", "unlocked");
        await _silo.FaultAsync("power-cycle", "set=fault");
        Assert.Equal(40, (await _silo.GetAsync("chips/fault-0000001")).Number("registers.frequency"));
    }

    [Fact]
    public async Task Removed_chips_leave_every_count_and_come_back_fresh()
    {
        await _silo.SimulateAsync("gone", 4, "max7469");
        await _silo.PushAsync("480i-cvbs", "set=gone");
        Assert.Equal(4, (await _silo.SendAsync("DELETE", "simulations?selector=set=gone")).Number("removed"));
        Assert.Equal(0, await _silo.CountAsync("set=gone"));
        await _silo.SimulateAsync("gone", 1, "max7469");
        Assert.Equal(
            255,
            (await _silo.PatchAsync("gone-0000001", new { settings = new { power = true } })).Number(
                "registers.frequency"
            )
        );
    }
}
