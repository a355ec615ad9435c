using Fleet.Programs;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using OpenTelemetry;
using OpenTelemetry.Resources;

namespace Fleet.EdgeAgent;

/// <summary>Logging, telemetry and signals for the long-running commands.</summary>
internal static class AgentHost
{
    public static async Task RunAsync(string instance, Func<ILogger, CancellationToken, Task> work)
    {
        var builder = Host.CreateEmptyApplicationBuilder(
            new HostApplicationBuilderSettings { ContentRootPath = AppContext.BaseDirectory }
        );
        builder
            .Configuration.AddInMemoryCollection([
                new("Logging:LogLevel:Microsoft", "Warning"),
                new("Logging:LogLevel:System", "Warning"),
            ])
            .AddEnvironmentVariables();
        builder
            .Logging.AddConfiguration(builder.Configuration.GetSection("Logging"))
            .AddSimpleConsole(console =>
            {
                console.SingleLine = true;
                console.TimestampFormat = "yyyy-MM-ddTHH:mm:ssZ ";
                console.UseUtcTimestamp = true;
            });
        if (OtlpSettings.IsOn(name => builder.Configuration[name]))
        {
            AddTelemetry(builder.Services, instance);
        }

        using var host = builder.Build();
        await host.StartAsync();
        await work(
            host.Services.GetRequiredService<ILoggerFactory>().CreateLogger("fleet-agent"),
            host.Services.GetRequiredService<IHostApplicationLifetime>().ApplicationStopping
        );
        await host.StopAsync();
    }

    /// <summary>In a method of its own, so that an agent without a collector never loads the SDK.</summary>
    private static void AddTelemetry(IServiceCollection services, string instance) =>
        services
            .AddOpenTelemetry()
            .ConfigureResource(resource =>
                resource
                    .AddService("fleet-agent", serviceVersion: ProgramVersion.Text, serviceInstanceId: instance)
                    .AddEnvironmentVariableDetector()
            )
            .WithMetrics(metrics => metrics.AddMeter(AgentTelemetry.Name))
            .WithTracing(tracing => tracing.AddSource(AgentTelemetry.Name))
            .WithLogging()
            .UseOtlpExporter();
}
