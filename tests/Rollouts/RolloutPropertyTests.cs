using CsCheck;
using Fleet.Abstractions.Rollouts;
using Fleet.Tests.Support;

namespace Fleet.Tests.Rollouts;

public class RolloutPropertyTests
{
    [Fact]
    public void Whatever_is_lost_repeated_or_reordered_a_rollout_ends_or_pauses_and_its_counts_are_true()
    {
        var pacings = Gen.Select(
            Gen.OneOf("100%", "1,50%", "10%,40%,100%"),
            Gen.OneOf("0", "2", "50%", "100%"),
            Gen.Bool,
            Gen.Int[0, 5],
            Gen.Int[0, 5],
            (waves, limit, rollback, soak, extra) =>
                new Pacing(
                    [.. waves.Split(',').Select(Amount.Parse)],
                    Amount.Parse(limit),
                    rollback ? OnFailure.Rollback : OnFailure.Pause,
                    TimeSpan.FromSeconds(soak),
                    TimeSpan.FromSeconds(20),
                    Approval: extra == 0,
                    Rate: extra == 1 ? 2 : null,
                    Window: null
                )
        );
        var endings = new HashSet<RolloutState>();
        var stages = new HashSet<Stage>();
        foreach (var (seed, chips, pacing) in Gen.Select(Gen.Int, Gen.Int[1, 12], pacings).Cases(400))
        {
            var world = new RolloutWorld(seed, chips, pacing);
            for (var step = 0; step < 150 || world.Rollout is { Active: true, State: not RolloutState.Paused }; step++)
            {
                Assert.True(step < 20_000, $"World {seed} never came to rest.");
                world.Step(operatorsAct: step < 150);
                var counts = world.Counts;
                Assert.Equal(chips, counts.Total);
                Assert.All(world.Rows.CountBy(row => row.Stage), stage =>
                    Assert.Equal(stage.Value, counts.Of(stage.Key))
                );
                Assert.DoesNotContain(world.Rows, row =>
                    row.Wave > world.Rollout.Wave && row.Stage is not (Stage.Queued or Stage.Skipped)
                );
                stages.UnionWith(world.Rows.Select(row => row.Stage));
            }

            Assert.True(
                world.Rollout.State == RolloutState.Paused
                    || (world.Rollout.HasEnded && world.Counts.Of(Stage.Queued) + world.Counts.Of(Stage.Sent) == 0)
            );
            endings.Add(world.Rollout.State);
        }

        // The worlds must really have gone everywhere.
        Assert.Equal(
            [
                RolloutState.Paused,
                RolloutState.Succeeded,
                RolloutState.Partial,
                RolloutState.RolledBack,
                RolloutState.Cancelled,
            ],
            endings.Order()
        );
        Assert.Equal([Stage.Undeliverable], Enum.GetValues<Stage>().Except(stages));
    }
}
