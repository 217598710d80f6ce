export { default } from 'node-ical'
