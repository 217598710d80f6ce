export { serve as serveHono } from '@hono/node-server'
export { default as fastify } from 'fastify'
export { Hono } from 'hono'
export { default as Negotiator } from 'negotiator'
