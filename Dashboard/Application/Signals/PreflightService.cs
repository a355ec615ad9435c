using System.Collections.Concurrent;
using Fleet.Abstractions.Rollouts;
using Fleet.Abstractions.Signals;
using Fleet.Chips.Prediction;
using Fleet.Chips.Presets;
using Fleet.Chips.Video;

namespace Fleet.Dashboard.Application.Signals;

/// <summary>
/// Runs the preflight once for each distinct group, so that its cost does not follow the number of chips.
/// </summary>
public sealed class PreflightService(DspPool pool)
{
    private const int MostRemembered = 10_000;

    private readonly ConcurrentDictionary<(PlanGroup, VideoFormat, Signal), PreflightReport> _reports = new();

    public async Task<PreflightReport> RunAsync(PlanGroup group, Preset preset)
    {
        var key = (group with { Before = default }, preset.Format, preset.Signal);
        if (_reports.TryGetValue(key, out var known))
        {
            return known;
        }

        if (_reports.Count >= MostRemembered)
        {
            _reports.Clear();
        }

        return _reports[key] = await pool.Measuring.RunAsync(() =>
            Preflight.Run(group.Part, group.After, preset, group.Labels)
        );
    }
}
