using System.Text;
using Fleet.Tests.Agents;
using Fleet.Tests.Support;

namespace Fleet.Tests.Monitoring;

public sealed class TelemetryTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Nothing_reads_the_gauge_that_walks_every_activation()
    {
        await using var silo = await TestSilo.StartAsync();
        var instruments = new System.Collections.Concurrent.ConcurrentBag<System.Diagnostics.Metrics.Instrument>();
        using var listener = new System.Diagnostics.Metrics.MeterListener
        {
            InstrumentPublished = (instrument, _) => instruments.Add(instrument),
        };
        listener.Start();
        var walkers = instruments
            .Where(instrument => instrument.Name == "orleans-messaging-processing-activation-data")
            .ToList();
        Assert.NotEmpty(walkers);
        Assert.DoesNotContain(walkers, instrument => instrument.Enabled);
    }

    [Fact]
    public async Task One_trace_runs_from_the_request_to_the_bus_and_a_large_push_is_sampled()
    {
        const string TraceId = "0af7651916cd43dd8448eb211c80319c";
        await using var collector = await Receiver.StartAsync();
        (string, string?)[] otlp =
        [
            ("OTEL_EXPORTER_OTLP_ENDPOINT", collector.Url),
            ("OTEL_EXPORTER_OTLP_PROTOCOL", "http/protobuf"),
            ("OTEL_BSP_SCHEDULE_DELAY", "100"),
            ("OTEL_BLRP_SCHEDULE_DELAY", "100"),
            ("OTEL_METRIC_EXPORT_INTERVAL", "500"),
        ];
        using var silo = new SiloProcess(_folder["silo"], "--simulate", "2000");
        await silo.StartAsync(otlp);
        var file = _folder.Write(
            "agent.yaml",
            $"name: rack\nserver: {silo.AgentUrl}\nsimulate: true\nchips:\n{TestAgent.Rack}"
        );
        var token = (await silo.PostAsync("agents", new { name = "rack" })).Text("token");
        using var agent = new ChildProcess(
            ChildProcess.Fleet("fleet-agent", "--config", file, "--data", _folder["agent"]),
            [("FLEET_AGENT_TOKEN", token), .. otlp]
        );
        await silo.UntilCountAsync("agent=rack,connection=online", 6);

        await silo.RestingAsync(
            (
                await silo.SendAsync(
                    "POST",
                    "rollouts",
                    new { preset = "480i-cvbs", selector = "" },
                    ("traceparent", $"00-{TraceId}-b7ad6b7169203331-01")
                )
            ).Text("id")
        );

        // Protobuf keeps names and ids as plain bytes.
        int Count(string path, string text, string along = "") =>
            collector
                .Requests.Where(request => request.Path == path)
                .Select(request => Encoding.Latin1.GetString(request.Body))
                .Where(body => body.Contains(along, StringComparison.Ordinal))
                .Sum(body => body.AsSpan().Count(text));
        var trace = Encoding.Latin1.GetString(Convert.FromHexString(TraceId));
        await Wait.UntilAsync(() =>
            Count("/v1/traces", "bus transaction", trace) > 0
            && Count("/v1/traces", "change chip", trace) > 0
            && Count("/v1/metrics", "fleet.agent.visits") > 0
            && Count("/v1/metrics", "fleet.apply.duration") > 0
            && Count("/v1/logs", "Connected to") > 0
        );
        Assert.InRange(Count("/v1/traces", "change chip"), 1, 40);
    }

    [Fact]
    public async Task The_metrics_and_the_alert_rules_pass_promtool()
    {
        var promtool = Requirement.Program("promtool");
        var backups = new Fleet.Silo.Backup.BackupSchedule(_folder["backups"], TimeSpan.FromDays(1), Keep: 1);
        await using var silo = await TestSilo.StartAsync(configure: settings => settings with { Backups = backups });
        await silo.SimulateAsync("s", 9);
        await silo.FaultAsync("nack", "part=max7469");
        await silo.PushAsync("480i-cvbs");
        await silo.PostAsync("webhooks", new { name = "w", url = silo.Url });
        await silo.With(null).RefusalAsync(401, "GET", "/metrics");
        var metrics = Encoding.UTF8.GetString(await silo.BytesAsync("GET", "/metrics"));
        var rules = Repository.Path("deploy/prometheus-rules.yaml");

        Assert.Equal(
            (0, "", ""),
            await ChildProcess.RunAsync([
                "sh",
                "-c",
                $"{promtool} check metrics < \"$0\"",
                _folder.Write("metrics", metrics),
            ])
        );
        Assert.Equal(0, (await ChildProcess.RunAsync([promtool, "check", "rules", rules])).ExitCode);
        Assert.All(
            System
                .Text.RegularExpressions.Regex.Matches(File.ReadAllText(rules), @"fleet_\w+")
                .Select(match => match.Value)
                .Concat([
                    "fleet_apply_duration_seconds",
                    "fleet_bus_errors_total",
                    "fleet_commit_batch_size",
                    "orleans_activations",
                ]),
            name => Assert.Contains($"# TYPE {name} ", metrics, StringComparison.Ordinal)
        );
        Assert.DoesNotContain("s-0000001", metrics, StringComparison.Ordinal);
    }
}
