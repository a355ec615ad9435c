using Fleet.Grains.Agents;
using Fleet.Grains.Chips;
using Fleet.Grains.Jobs;
using Fleet.Grains.Monitoring;
using Fleet.Grains.Rollouts;
using Microsoft.Extensions.DependencyInjection;

namespace Fleet.Grains;

public static class FleetSilo
{
    /// <summary>Adds the grains' services and background work. The host adds storage, the clock and the options.</summary>
    public static ISiloBuilder AddFleetGrains(this ISiloBuilder silo) => silo.ConfigureServices(services => services
        .AddFleetMessaging()
        .AddSingleton<ChipGrainServices>()
        .AddSingleton<IJob, WakeChipsJob>()
        .AddSingleton<IJob, WakeAgentsJob>()
        .AddSingleton<IJob, AlarmsJob>()
        .AddSingleton<IJob, AssignmentsJob>()
        .AddSingleton<IJob, RetentionJob>()
        .AddSingleton<WebhookSender>()
        .AddSingleton<IJob, WebhooksJob>()
        .AddSingleton<ILifecycleParticipant<ISiloLifecycle>, JobRunner>()
        .AddSingleton<ILifecycleParticipant<ISiloLifecycle>, RolloutRunner>());

    /// <summary>Lets Fleet's own exceptions keep their type between silos and clients.</summary>
    public static IServiceCollection AddFleetMessaging(this IServiceCollection services) =>
        services.Configure<Orleans.Serialization.ExceptionSerializationOptions>(options => options.SupportedNamespacePrefixes.Add("Fleet."));
}
