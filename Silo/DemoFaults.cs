using Fleet.Abstractions;
using Fleet.Abstractions.Access;
using Fleet.Chips.Simulation;
using Fleet.Dashboard.Application.Chips;
using Fleet.Dashboard.Application.Rollouts;
using Fleet.Input;

namespace Fleet.Silo;

/// <summary>
/// Keeps a few faults coming and going at one small site, so that the demo lives and the other sites stay the user's to
/// disturb.
/// </summary>
internal sealed class DemoFaults(ChipService chips, SimulationService simulations, RolloutService rollouts)
    : BackgroundService
{
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(10);

    /// <summary>Disturbs one chip, taking the site's chips in turn.</summary>
    public async Task DisturbAsync(int turn)
    {
        var site = (
            await chips.ListAsync(
                Caller.Silo,
                $"fleet={DemoFleet.Prefix},site={DemoFleet.TroubledSite},simulated=true",
                new PageRequest()
            )
        ).Items;
        var cabled = site.Where(chip => (chip.Load, chip.Lock) is not (null, null)).ToList();

        // A fault in the middle of a user's push would fail its health gate.
        if (
            cabled.Count == 0
            || (await rollouts.ListAsync(Caller.Silo, unfinishedOnly: true, new PageRequest(1))).Total > 0
        )
        {
            return;
        }

        var (chip, kind) = (turn % 3) switch
        {
            0 => (cabled[turn / 3 % cabled.Count], Fault.Unplug),
            1 => (site[turn / 3 % site.Count], Fault.PowerCycle),
            _ => (cabled[((turn / 3) + cabled.Count - 1) % cabled.Count], Fault.Plug),
        };
        await simulations.InjectAsync(Caller.Silo, Document.Of(new { selector = $"id={chip.Id}", kind = kind.Word() }));
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(Interval);
        for (var turn = 1; await timer.WaitForNextTickAsync(stoppingToken); turn++)
        {
            try
            {
                await DisturbAsync(turn);
            }
            catch (Exception error) when (error is InvalidInputException || Outages.Includes(error))
            {
                // The chip has just been removed, or the silo is busy. There is always another turn.
            }
        }
    }
}
