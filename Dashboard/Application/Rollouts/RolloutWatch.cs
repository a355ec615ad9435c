using System.Runtime.CompilerServices;
using Fleet.Abstractions;
using Fleet.Abstractions.Access;
using Fleet.Abstractions.Rollouts;
using Fleet.Dashboard.Application.Access;

namespace Fleet.Dashboard.Application.Rollouts;

/// <summary>Follows rollouts for those who watch them through the API.</summary>
internal sealed class RolloutWatch(RolloutService rollouts, Authenticator authenticator)
{
    public const int MostWatches = 256;

    private static readonly TimeSpan LookAgain = TimeSpan.FromMilliseconds(250);

    private int _watches;

    /// <summary>Yields the rollout at each look, until it has ended or paused, or the token is revoked.</summary>
    public async IAsyncEnumerable<RolloutView> FollowAsync(
        Caller caller,
        string id,
        [EnumeratorCancellation] CancellationToken cancellation
    )
    {
        try
        {
            if (Interlocked.Increment(ref _watches) > MostWatches)
            {
                throw new BusyException(
                    $"{MostWatches} rollouts are being watched on this node. Close a watch, or use another node."
                );
            }

            do
            {
                var rollout = await rollouts.GetAsync(caller, id);
                yield return rollout;
                if (rollout.State is not (RolloutState.Running or RolloutState.RollingBack))
                {
                    yield break;
                }

                await Task.Delay(LookAgain, cancellation);
            } while (await authenticator.FindAsync(CredentialKind.User, caller.TokenHash) is not null);
        }
        finally
        {
            Interlocked.Decrement(ref _watches);
        }
    }
}
