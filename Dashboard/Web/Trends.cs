using System.Collections.Immutable;
using Fleet.Abstractions;
using Fleet.Abstractions.Access;
using Fleet.Dashboard.Application.Chips;
using Microsoft.Extensions.Hosting;

namespace Fleet.Dashboard.Web;

/// <summary>
/// The whole fleet's counts over the last quarter of an hour, so that the overview opens with its trends drawn.
/// </summary>
public sealed class Trends(ChipService chips) : BackgroundService
{
    public static readonly TimeSpan Interval = TimeSpan.FromSeconds(5);

    private const int MostSamples = 180;

    public ImmutableList<SummaryView> Samples { get; private set; } = [];

    public static ImmutableList<SummaryView> Extend(ImmutableList<SummaryView> samples, SummaryView next) =>
        (samples.Count < MostSamples ? samples : samples.RemoveAt(0)).Add(next);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(Interval);
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            try
            {
                Samples = Extend(Samples, await chips.SummariseAsync(Caller.Silo, selector: null));
            }
            catch (StorageUnavailableException)
            {
                // The trend skips the outage.
            }
        }
    }
}
