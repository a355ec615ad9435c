using Fleet.Abstractions;
using Fleet.Abstractions.Chips;

namespace Fleet.Storage;

/// <summary>A caller waiting for a commit.</summary>
internal abstract class PendingWrite
{
    public virtual void Run(Transaction transaction) { }

    public abstract void Complete();

    public abstract void Fail(Exception error);
}

internal abstract class PendingWrite<T> : PendingWrite
{
    private readonly TaskCompletionSource<T> _done = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public Task<T> Task => _done.Task;

    public T Result { get; set; } = default!;

    public override void Complete() => _done.SetResult(Result);

    public override void Fail(Exception error) => _done.SetException(error);
}

/// <summary>A chip's write, which is stored together with all the others of its commit.</summary>
internal sealed class PendingChip(ChipWrite write) : PendingWrite<WriteResult>
{
    public ChipWrite Write { get; } = write;
}

/// <summary>Any other write. If it throws, it alone is undone.</summary>
internal sealed class PendingStatements<T>(Func<Transaction, T> write) : PendingWrite<T>
{
    private Exception? _refusal;

    public override void Run(Transaction transaction)
    {
        _refusal = null;
        transaction.Session.Execute("SAVEPOINT one_write");
        try
        {
            Result = write(transaction);
        }
        catch (Exception error) when (error is not StorageUnavailableException)
        {
            _refusal = error;
            transaction.Session.Execute("ROLLBACK TO one_write");
        }

        transaction.Session.Execute("RELEASE one_write");
    }

    public override void Complete()
    {
        if (_refusal is null)
        {
            base.Complete();
        }
        else
        {
            Fail(_refusal);
        }
    }
}
