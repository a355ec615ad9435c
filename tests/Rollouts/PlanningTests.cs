using Fleet.Abstractions.Rollouts;
using Fleet.Chips;
using Fleet.Chips.Presets;
using Fleet.Input;

namespace Fleet.Tests.Rollouts;

public class PlanningTests
{
    [Theory]
    [InlineData("1%,10%,100%", 1000, new[] { 10, 90, 900 })]
    [InlineData("1%,10%,100%", 5, new[] { 1, 4 })]
    [InlineData("7%,100%", 100, new[] { 7, 93 })]
    [InlineData("5,1%,500", 200, new[] { 5, 195 })]
    public void Waves_are_cumulative_and_rounded_up(string waves, int chips, int[] sizes) =>
        Assert.Equal(sizes, PacingOf(waves).WaveSizes(chips));

    [Fact]
    public void The_first_wave_tries_every_part_and_every_agent()
    {
        var chips =
            from agent in "abcdef"
            from part in Parts.All.Take(3)
            from number in Enumerable.Range(0, 4)
            select new Candidate(
                $"{agent}.{part}-{number}",
                part,
                $"{agent}",
                false,
                0,
                default,
                new Dictionary<string, string>()
            );
        var first = RolloutPlan
            .Make(Preset.BuiltIn[0], PacingOf("6"), [.. chips])
            .Targets.Where(target => target.Wave == 1)
            .ToList();
        Assert.Equal(
            (6, 3),
            (first.DistinctBy(target => target.Chip[0]).Count(), first.DistinctBy(target => target.Part).Count())
        );
    }

    [Theory]
    [InlineData("2026-03-28T01:29:00Z", "2026-03-28T01:30:00Z")]
    [InlineData("2026-03-28T02:29:00Z", "2026-03-28T01:30:00Z")]
    [InlineData("2026-03-28T02:30:00Z", "2026-03-29T01:00:00Z")] // 02:30 does not exist that night, so the window opens as the clocks jump.
    [InlineData("2026-03-29T12:00:00Z", "2026-03-30T00:30:00Z")]
    [InlineData("2026-10-25T00:45:00Z", "2026-10-25T00:30:00Z")]
    [InlineData("2026-10-25T01:45:00Z", "2026-10-26T01:30:00Z")] // 02:30 comes twice that night, and the window opens once.
    public void A_window_follows_the_wall_clock_across_daylight_saving(string now, string opening)
    {
        var window = MaintenanceWindow.Read(Document.Of(new WindowDocument("30 2 * * *", "1h", "Europe/Oslo")));
        Assert.Equal(DateTimeOffset.Parse(opening, null), window.Opening(DateTimeOffset.Parse(now, null)));
    }

    private static Pacing PacingOf(string waves) =>
        Pacing.Default with
        {
            Waves = [.. waves.Split(',').Select(Amount.Parse)],
        };

    [Fact]
    public void A_window_with_a_day_of_the_month_and_a_weekday_needs_both()
    {
        var window = MaintenanceWindow.Read(Document.Of(new WindowDocument("0 2 1-7 * SAT", "1h")));

        // 8 March 2026 is a Sunday, and 4 April the first Saturday of the next month.
        var opening = window.Opening(new DateTimeOffset(2026, 3, 8, 0, 0, 0, TimeSpan.Zero));

        Assert.Equal(new DateTimeOffset(2026, 4, 4, 2, 0, 0, TimeSpan.Zero), opening);
    }
}
