using Fleet.Client;
using Microsoft.Extensions.Options;

namespace Microsoft.Extensions.DependencyInjection;

/// <summary>Registers a <see cref="FleetClient"/>.</summary>
public static class FleetClientServices
{
    /// <summary>Makes a <see cref="FleetClient"/> injectable. The result takes handlers of your own.</summary>
    public static IHttpClientBuilder AddFleetClient(
        this IServiceCollection services,
        Action<FleetClientOptions> configure
    )
    {
        services.Configure(configure);
        return services
            .AddHttpClient(nameof(FleetClient), http => http.Timeout = Timeout.InfiniteTimeSpan)
            .ConfigurePrimaryHttpMessageHandler(FleetClient.CreateHandler)
            .AddTypedClient(Create);
    }

    private static FleetClient Create(HttpClient http, IServiceProvider services) =>
        new(services.GetRequiredService<IOptions<FleetClientOptions>>().Value, http);
}
