using CsCheck;

namespace Fleet.Tests.Rollouts.Model;

internal enum Act
{
    Push,
    PushAndCrash,
    Assign,
    Unassign,
    Pause,
    Resume,
    Approve,
    Cancel,
    Rollback,
    Retry,
    SetByHand,
    Relabel,
    Delete,
    Disturb,
    Flap,
    Mend,
    AgentLeaves,
    AgentFallsSilent,
    AgentReturns,
    Restart,
    Wait,
}

/// <summary>What an operator agrees to when they push or assign.</summary>
/// <param name="Limited">True for a token that is limited to Oslo.</param>
internal sealed record Terms(
    string Waves,
    int SoakSeconds,
    string MaxFailures,
    bool RollsBack,
    bool Approval,
    bool Window,
    bool Limited
)
{
    /// <summary>The window is open in the first two minutes of every ten.</summary>
    public static bool IsInWindow(DateTimeOffset time) => time.Minute % 10 < 2;

    public Dictionary<string, object?> Request(string preset, string selector) =>
        new()
        {
            ["preset"] = preset,
            ["selector"] = selector,
            ["waves"] = Waves.Split(','),
            ["soak"] = $"{SoakSeconds}s",
            ["maxFailures"] = MaxFailures,
            ["onFailure"] = RollsBack ? "rollback" : "pause",
            ["approval"] = Approval,
            ["window"] = Window ? new { cron = "*/10 * * * *", duration = "2m" } : null,
            ["force"] = true,
        };
}

/// <param name="Which">Picks the chip, agent, rollout or assignment.</param>
/// <param name="How">Picks the fault, the selector or the length of time.</param>
internal sealed record Operation(Act Act, int Which, int How, Terms Terms)
{
    private static readonly Act[] Weighted =
    [
        .. Enum.GetValues<Act>(),
        Act.Push,
        Act.Push,
        Act.Resume,
        Act.Approve,
        Act.Rollback,
        Act.Disturb,
        Act.Mend,
        Act.AgentReturns,
        Act.AgentReturns,
        Act.Wait,
        Act.Wait,
        Act.Wait,
    ];

    public static Gen<Operation> Any { get; } =
        Gen.Select(Gen.OneOf(Weighted), Gen.Int[0, 59], Gen.Int[0, 59], AnyTerms(), (act, which, how, terms) =>
            new Operation(act, which, how, terms)
        );

    public override string ToString() =>
        Act is Act.Push or Act.PushAndCrash or Act.Assign ? $"{Act} {Which} {How} {Terms}" : $"{Act} {Which} {How}";

    private static Gen<Terms> AnyTerms()
    {
        var rarely = Gen.OneOf(true, false, false, false);
        return Gen.Select(
            Gen.OneOf("100%", "1", "1", "2,4"),
            Gen.OneOf(0, 30, 30),
            Gen.OneOf("0", "0", "100%"),
            rarely,
            rarely,
            rarely,
            rarely,
            (waves, soak, limit, rollsBack, approval, window, limited) =>
                new Terms(waves, soak, limit, rollsBack, approval, window, limited)
        );
    }
}
