using System.Diagnostics.Metrics;
using Fleet.Abstractions;
using Fleet.Abstractions.Access;
using Fleet.Dashboard.Api;
using Fleet.Programs;
using OpenTelemetry;
using OpenTelemetry.Metrics;
using OpenTelemetry.Resources;
using OpenTelemetry.Trace;

namespace Fleet.Silo.Observability;

internal static class TelemetrySetup
{
    private const string OrleansMeter = "Microsoft.Orleans";

    /// <summary>
    /// Orleans's instruments that an operator can act on, under names that Prometheus accepts.
    /// Most of the others are touched by every message, and would slow a push.
    /// </summary>
    private static readonly Dictionary<string, (string Name, string Description)> OrleansInstruments = new()
    {
        ["orleans-catalog-activations"] = ("orleans.activations", "Grains that are active on this silo"),
        ["orleans-catalog-activation-created"] = ("orleans.activations.started", "Grains that were activated"),
        ["orleans-catalog-activation-destroyed"] = ("orleans.activations.ended", "Grains that were deactivated"),
        ["orleans-catalog-activation-failed-to-activate"] = (
            "orleans.activations.failed",
            "Grains that failed to activate"
        ),
        ["orleans-app-requests-timedout"] = ("orleans.requests.timed_out", "Grain calls that got no answer in time"),
        ["orleans-messaging-rejected"] = ("orleans.messages.rejected", "Messages that a silo rejected"),
        ["orleans-messaging-expired"] = ("orleans.messages.expired", "Messages that expired before they were handled"),
        ["orleans-messaging-pings-reply-missed"] = (
            "orleans.pings.missed",
            "Probes of another silo that got no answer"
        ),
        ["orleans-scheduler-long-running-turns"] = (
            "orleans.long_turns",
            "Grain turns that held their thread too long"
        ),
    };

    public static void AddFleetTelemetry(this WebApplicationBuilder builder)
    {
        var telemetry = builder
            .Services.AddSingleton<FleetGauges>()
            .AddOpenTelemetry()
            .ConfigureResource(resource =>
                resource.AddService("fleet-silo", serviceVersion: ProgramVersion.Text).AddEnvironmentVariableDetector()
            )
            .WithMetrics(metrics =>
                metrics
                    .AddMeter(Telemetry.Name, OrleansMeter, "System.Runtime", "Microsoft.AspNetCore.Hosting")
                    .AddView(View)
                    .AddPrometheusExporter(prometheus => prometheus.ScrapeResponseCacheDurationMilliseconds = 0)
            );
        if (OtlpSettings.IsOn(name => builder.Configuration[name]))
        {
            // Only changes are traced. Reads, polls and the agents' endless streams would drown them.
            telemetry
                .WithLogging()
                .UseOtlpExporter()
                .WithTracing(tracing =>
                    tracing
                        .AddSource(Telemetry.Name)
                        .AddAspNetCoreInstrumentation(http =>
                            http.Filter = context =>
                                !HttpMethods.IsGet(context.Request.Method)
                                && context.Request.Path.StartsWithSegments(Dashboard.FleetWeb.ApiPrefix)
                        )
                );
        }
    }

    public static void MapMetrics(this WebApplication app)
    {
        app.Services.GetRequiredService<FleetGauges>();
        app.MapPrometheusScrapingEndpoint(
                "/metrics",
                meterProvider: null,
                optionsName: null,
                configureBranchedPipeline: branch =>
                    branch.Use(
                        (context, next) =>
                        {
                            context.Caller().RequireFleetWide(Role.Viewer);
                            return next(context);
                        }
                    )
            )
            .WithMetadata(new Dashboard.Application.Access.OutlastsStorage());
    }

    private static MetricStreamConfiguration? View(Instrument instrument) =>
        instrument.Meter.Name switch
        {
            OrleansMeter when OrleansInstruments.TryGetValue(instrument.Name, out var known) => new()
            {
                Name = known.Name,
                Description = known.Description,
                TagKeys = [],
            },
            OrleansMeter => MetricStreamConfiguration.Drop,

            // Prometheus keeps the suffix _count for histograms.
            _ when instrument.Name.EndsWith(".count", StringComparison.Ordinal) => new()
            {
                Name = $"{instrument.Name[..^".count".Length]}s",
            },
            _ => null,
        };
}
