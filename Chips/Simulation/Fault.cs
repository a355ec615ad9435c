namespace Fleet.Chips.Simulation;

public enum Fault
{
    Unplug,
    Plug,
    Nack,

    /// <summary>Ends both <see cref="Nack"/> and <see cref="Stuck"/>.</summary>
    Answer,
    PowerCycle,
    Stuck,
}

public static class FaultExtensions
{
    /// <summary>False where the fault means nothing to this part.</summary>
    public static bool Inject(this ChipModel model, Fault fault)
    {
        switch (fault)
        {
            case Fault.Plug or Fault.Unplug:
                return model.Plug(fault == Fault.Plug);
            case Fault.Nack:
                model.Answers = false;
                break;
            case Fault.Stuck:
                model.Stuck = true;
                break;
            case Fault.Answer:
                model.Answers = true;
                model.Stuck = false;
                break;
            default:
                model.PowerCycle();
                break;
        }

        return true;
    }
}
