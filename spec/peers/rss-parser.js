export { default } from 'rss-parser'
