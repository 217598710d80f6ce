// A JSON API for a list of tasks. Two editors cannot overwrite each other: a write must name the version that it saw.
import { randomUUID } from 'node:crypto'
import { Application, type Body, created, Resource, represent } from 'turnout'
import { z } from 'zod'

const Fields = z.object({ title: z.string().min(1), done: z.boolean().default(false) })
const Changes = z.object({ title: z.string().min(1), done: z.boolean() }).partial()
const Filter = z.object({ done: z.stringbool().optional() })

type Task = z.infer<typeof Fields> & { id: string; version: string }
type Tasks = Map<string, Task>

function save(tasks: Tasks, id: string, fields: z.infer<typeof Fields>): Task {
  const task = { ...fields, id, version: randomUUID() }
  tasks.set(id, task)
  return task
}

class TaskList extends Resource<object, Tasks> {
  override allowedMethods() {
    return ['GET', 'POST']
  }

  override contentTypesProvided() {
    const { done } = this.request.parseQuery(Filter)
    return { 'application/json': () => [...this.context.values()].filter((task) => task.done === (done ?? task.done)) }
  }

  override contentTypesAccepted() {
    return {
      'application/json': async (body: Body) => {
        const task = save(this.context, randomUUID(), await body.json(Fields))
        return created(`/tasks/${task.id}`, task)
      },
    }
  }
}

class OneTask extends Resource<{ id: string }, Tasks> {
  private task: Task | undefined

  override allowedMethods() {
    return ['GET', 'PUT', 'PATCH', 'DELETE']
  }

  override resourceExists() {
    this.task = this.context.get(this.params.id)
    return this.task !== undefined
  }

  override preconditionRequired() {
    return this.task !== undefined
  }

  override generateEtag() {
    return this.task?.version
  }

  override contentTypesProvided() {
    return { 'application/json': () => this.task }
  }

  override contentTypesAccepted(method: string) {
    const write = async (body: Body) => {
      const fields = method === 'PUT' ? await body.json(Fields) : { ...this.task, ...(await body.json(Changes)) }
      save(this.context, this.params.id, Fields.parse(fields))
      return represent()
    }
    return { 'application/json': write, 'application/*+json': write }
  }

  override deleteResource() {
    this.context.delete(this.params.id)
  }
}

const tasks: Tasks = new Map()
const app = new Application().route('/tasks', TaskList, tasks).route('/tasks/:id', OneTask, tasks)
const server = await app.listen({ port: Number(process.env.PORT ?? 8080) })
console.log(`${server.url}tasks`)
