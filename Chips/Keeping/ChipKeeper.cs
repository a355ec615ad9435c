using Fleet.Chips.Registers;

namespace Fleet.Chips.Keeping;

/// <summary>
/// Keeps one chip at its desired state: read, write the difference, read back.
/// The edge agent runs it against hardware, and a grain runs it against a model.
/// </summary>
/// <param name="settlingMargin">
/// Added to a part's settling time on real boards, where the far end of a link needs time too.
/// </param>
public sealed class ChipKeeper(
    Part part,
    IChipDriver driver,
    TimeProvider time,
    KeeperMemory memory = default,
    TimeSpan settlingMargin = default
)
{
    public const int MostStrikes = 8;

    public static readonly TimeSpan QuietSpell = TimeSpan.FromMinutes(1);

    private static readonly TimeSpan RetryDelay = TimeSpan.FromMilliseconds(250);

    public KeeperMemory Memory { get; private set; } = memory;

    /// <summary>When the last visit wants another: at the end of settling, or to retry a write.</summary>
    public DateTimeOffset? DueAt { get; private set; }

    private bool Quarantined => Memory.Strikes > MostStrikes;

    public ChipObservation Reconcile(DesiredState desired)
    {
        DueAt = null;
        try
        {
            return Visit(desired);
        }
        catch (IOException error)
        {
            return new ChipObservation
            {
                Generation = desired.Generation,
                Finding = Finding.Unreachable,
                Health = part.UnknownHealth,
                Before = Memory.Generation == desired.Generation ? Memory.Before : default,
                Error = $"the chip does not answer: {error.Message}",
            };
        }
    }

    private ChipObservation Visit(DesiredState desired)
    {
        var now = time.GetUtcNow();
        var reading = ReadPatiently();
        if (Memory.Generation != desired.Generation)
        {
            // A new format changes the clock even where it changes no bit.
            Memory = new KeeperMemory(desired.Generation, Confirmed: false, Before: reading.Registers);
            StartSettling(reading.Registers, desired);
        }

        var wanted = Memory.Confirmed ? desired.Settings : desired.Restore.Overlay(desired.Settings);
        var drift =
            Memory.Confirmed && !Quarantined && reading.Registers.Contradicts(wanted) ? reading.Registers : default;
        if (!drift.IsEmpty)
        {
            Strike(now);
        }

        string? writeError = null;
        if (!reading.Registers.Holds(wanted) && !Quarantined)
        {
            writeError = TryWrite(reading.Registers, wanted);
            reading = ReadPatiently();
            StartSettling(reading.Registers, desired);
            if (!reading.Registers.Holds(wanted) && drift.IsEmpty)
            {
                Strike(now);
            }
        }

        var holds = reading.Registers.Holds(wanted);
        Memory = Memory with { Confirmed = Memory.Confirmed || holds };
        var finding = holds switch
        {
            _ when Quarantined => Finding.Quarantined,
            true => Finding.Holds,
            false => Finding.Refused,
        };
        var settling = now < Memory.SettlesAt;
        if (settling)
        {
            DueAt = Memory.SettlesAt;
        }
        else if (finding == Finding.Refused)
        {
            DueAt = now + RetryDelay;
        }
        return new ChipObservation
        {
            Generation = desired.Generation,
            Finding = finding,
            Registers = reading.Registers,
            Health = part.Assess(reading, settling, desired.PixelClockMhz),
            Settling = settling,
            Before = Memory.Before,
            Drift = drift,
            Error =
                finding == Finding.Holds
                    ? null
                    : Explain(finding, writeError ?? part.Map.Differences(reading.Registers, wanted)),
        };
    }

    private string Explain(Finding finding, string detail)
    {
        if (finding == Finding.Refused)
        {
            return $"the write did not read back: {detail}";
        }

        var habit = Memory.Confirmed ? "drifting" : "refusing";
        var cause = detail.Length > 0 ? $" ({detail})" : "";
        return $"quarantined: it kept {habit} through {MostStrikes} retries{cause}";
    }

    /// <summary>The datasheets ask a master to try again after a missing acknowledge.</summary>
    private ChipReading ReadPatiently()
    {
        try
        {
            return driver.Read();
        }
        catch (IOException)
        {
            return driver.Read();
        }
    }

    /// <summary>A failed write may have taken effect, so the read-back decides what happened.</summary>
    private string? TryWrite(RegisterBits current, RegisterBits wanted)
    {
        try
        {
            driver.Write(current, wanted);
            return null;
        }
        catch (IOException error)
        {
            return error.Message;
        }
    }

    private void StartSettling(RegisterBits registers, DesiredState desired)
    {
        var settling = part.SettlingTime(registers, desired.PixelClockMhz);
        Memory = Memory with
        {
            SettlesAt = settling > TimeSpan.Zero ? time.GetUtcNow() + settling + settlingMargin : default,
        };
    }

    private void Strike(DateTimeOffset now) =>
        Memory = Memory with
        {
            Strikes = now - Memory.LastStrikeAt > QuietSpell ? 1 : Memory.Strikes + 1,
            LastStrikeAt = now,
        };
}
